import type { Config } from '../../config/config.js';
import { PARTS } from '../../core/structure/protocol.js';
import { listAt } from '../../core/values/values.js';
import type { FileToLoad } from './file-options.js';

/** What two files have in common if one takes the place of the other, or `undefined` for nothing. */
type Likeness = (file: string, name: string | undefined) => string | undefined;

/**
 * For each file, the old layer that it takes over: that of the same file, else that of the name that
 * it is given, else that whose path ends most alike, as it does in the folder of the next release.
 */
export function predecessorsOf(
  files: readonly FileToLoad[],
  olds: readonly Config[],
): (Config | undefined)[] {
  const found = files.map((): Config | undefined => undefined);
  const unclaimed = new Set(olds.toReversed());
  const depth = files.reduce((most, { file }) => Math.max(most, namesIn(file).length), 0);
  const likenesses: Likeness[] = [(file) => file, (_, name) => name];
  for (let n = depth; n > 0; n--) likenesses.push((file) => namesIn(file).slice(-n).join('/'));

  for (const likeness of likenesses) {
    const waiting = new Map<string | undefined, Config[]>();
    for (const old of unclaimed) listAt(waiting, likeness(old[PARTS]().file!, old.name)).push(old);
    if (waiting.size === 0) break;
    files.forEach(({ file, name }, at) => {
      const old = (found[at] ??= waiting.get(likeness(file, name))?.pop());
      if (old) unclaimed.delete(old);
    });
  }
  return found;
}

// A snapshot may come from another platform.
function namesIn(file: string): string[] {
  return file.split(/[\\/]/);
}
