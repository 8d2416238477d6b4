import type { Config } from '../config.js';
import { isOfEnvironment, type Layer } from '../config-parts.js';
import { PARTS } from '../../core/structure/protocol.js';
import { lastIndexWhere, reversed } from '../../core/values/arrays.js';
import { listAt } from '../../core/values/values.js';
import { type FileContent } from './file-content.js';

// Where the layers of a load go among those of the config that it reloads.

/** Whether `layer` was read from a file or a source. */
export function isFile(layer: Layer): boolean {
  return layer[PARTS]().file !== null;
}

/**
 * The files take the places of the old ones, and any more go after the last of those. So do the
 * `others`, each an old layer and its successor, unless they have a place to take.
 */
export function inPlaces(
  olds: readonly Config[],
  files: readonly Config[],
  others: readonly (readonly [old: Config | undefined, layer: Config | undefined])[],
): Config[] {
  const last = lastIndexWhere(olds, isFile);
  const first = last >= 0 ? last + 1 : olds.findIndex((old) => isOfEnvironment(old[PARTS]()));
  const end = first < 0 ? olds.length : first;
  let next = 0;
  const lower = olds.slice(0, end).flatMap((old) => (isFile(old) ? (files[next++] ?? []) : old));
  const layers = [...lower, ...files.slice(next), ...olds.slice(end)];
  let at = layers.length - (olds.length - end);
  for (const [old, layer] of others) {
    if (old && layers.includes(old)) at = layers.indexOf(old) + 1;
    if (layer && old) layers[at - 1] = layer;
    else if (layer) layers.splice(at++, 0, layer);
  }
  return layers;
}

/** What two files have in common if one takes the place of the other, or `undefined` for nothing. */
type Likeness = (file: string, name: string | undefined) => string | undefined;

/**
 * For each file, the old layer that it takes over: that of the same file, else that of the name that
 * it is given, else that whose path ends most alike, as it does in the folder of the next release.
 */
export function predecessorsOf(
  files: readonly FileContent[],
  olds: readonly Config[],
): (Config | undefined)[] {
  const found = files.map((): Config | undefined => undefined);
  const unclaimed = new Set(reversed(olds));
  const depth = files.reduce((most, { file }) => Math.max(most, namesIn(file).length), 0);
  const likenesses: Likeness[] = [
    (file, name) => `${file}\0${name}`,
    (file) => file,
    (_, name) => name,
  ];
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
