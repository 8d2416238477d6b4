import type { Config } from '../config.js';
import { isOfEnvironment, type Layer } from '../config-parts.js';
import { PARTS } from '../../core/structure/protocol.js';
import { lastIndexWhere, reversed } from '../../core/values/arrays.js';
import { listAt } from '../../core/values/values.js';
import { type FileContent } from './file-content.js';

// Decides which old layers the layers of a reload replace, and where they go in the stack.

/** Whether `layer` was read from a file or a source. */
export function isFile(layer: Layer): boolean {
  return layer[PARTS]().file !== null;
}

/**
 * The new stack. `files` fill the slots of the old file layers in order, and extra ones go after
 * the last such slot, or if there is none, before the first layer of variables. Each of `others`
 * (the environment, then the flags) replaces its old layer, or else goes next. Other old layers
 * stay.
 */
export function arrangeLayers(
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

/** A key on which a new file and an old layer can be matched. */
type MatchKey = (file: string, name: string | undefined) => string | undefined;

/**
 * For each file, the old layer that it replaces. The best match has the same path, the next best
 * has the same layer name, and after that the longest common end of the path decides. So
 * `v2/app.yaml` replaces `v1/app.yaml`.
 */
export function predecessorsOf(
  files: readonly FileContent[],
  olds: readonly Config[],
): (Config | undefined)[] {
  const found = files.map((): Config | undefined => undefined);
  const unclaimed = new Set(reversed(olds));
  const depth = files.reduce((most, { file }) => Math.max(most, namesIn(file).length), 0);
  const matchKeys: MatchKey[] = [
    (file, name) => `${file}\0${name}`,
    (file) => file,
    (_, name) => name,
  ];
  for (let n = depth; n > 0; n--) matchKeys.push((file) => namesIn(file).slice(-n).join('/'));

  for (const matchKey of matchKeys) {
    const waiting = new Map<string | undefined, Config[]>();
    for (const old of unclaimed) listAt(waiting, matchKey(old[PARTS]().file!, old.name)).push(old);
    if (waiting.size === 0) break;
    files.forEach(({ file, name }, at) => {
      const old = (found[at] ??= waiting.get(matchKey(file, name))?.pop());
      if (old) unclaimed.delete(old);
    });
  }
  return found;
}

// Splits at both separators, since a snapshot may come from another platform.
function namesIn(file: string): string[] {
  return file.split(/[\\/]/);
}
