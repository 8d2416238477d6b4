import type { Layer } from './config-parts.js';
import type { Segments, Steps } from './keys/keys.js';
import type { Reading } from './variables/from-text.js';
import type { Outline } from './variables/outline.js';

/** A schema at work. Only a load brings this code, so a program that loads no file is without it. */
export interface Conformer {
  /** `config` with the defaults and conversions that the schema gives it. @throws `INVALID_CONFIG` */
  conform(config: Layer): Layer;
  /** What to give the schema for `text` at `key`, which by the types alone reads as `usual`. */
  read(key: Steps, text: string, usual: Reading): Reading;
  /** The defaults that are arrays, each with its key, in which a variable can set an item. */
  readonly lists: readonly (readonly [key: Segments, items: readonly unknown[]])[];
}

/** The schema that each outline was made from. One that came out of a snapshot has none. */
export const conformers: WeakMap<Outline, Conformer> = /* @__PURE__ */ new WeakMap();
