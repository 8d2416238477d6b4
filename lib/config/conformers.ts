import type { Layer } from './config-parts.js';
import type { Segments, Steps } from './keys/keys.js';
import type { Reading } from './variables/from-text.js';
import type { Outline } from './variables/outline.js';

/**
 * What a config needs of its schema. Only a load implements this, so that a program which loads no
 * files does not bundle the code that runs schemas.
 */
export interface Conformer {
  /** `config` with the defaults and conversions that the schema gives it. @throws `INVALID_CONFIG` */
  conform(config: Layer): Layer;
  /**
   * The value to give the schema for `text` at `key`. `usual` is what the key's type alone
   * suggests.
   */
  read(key: Steps, text: string, usual: Reading): Reading;
  /** The schema's array defaults, with their keys. A variable can set one item of such an array. */
  readonly lists: readonly (readonly [key: Segments, items: readonly unknown[]])[];
}

/** The schema behind each outline. An outline that was loaded from a snapshot has none. */
export const conformers: WeakMap<Outline, Conformer> = /* @__PURE__ */ new WeakMap();
