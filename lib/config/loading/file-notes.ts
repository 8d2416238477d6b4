import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import type { Config } from '../config.js';
import { layersOf } from './edit-parts.js';

/**
 * Attaches data that a config cannot store, such as the functions of the option `tags`, to its file
 * layers. The key is each layer's `origins` object. Edits of the config leave that object alone, so
 * the note survives them, but it does not survive a snapshot.
 */
export class FileNotes<T> {
  readonly #notes = new WeakMap<Dict, T>();

  /** The note on the files of `config`, if any has one. */
  get(config: Config | undefined): T | undefined {
    return fileOriginsOf(config)
      .map((origins) => this.#notes.get(origins))
      .find(Boolean);
  }

  /** Puts `note` on each file of `config`. */
  set(config: Config, note: T): void {
    for (const origins of fileOriginsOf(config)) this.#notes.set(origins, note);
  }
}

function fileOriginsOf(config: Config | undefined): Dict[] {
  return layersOf(config).flatMap((layer) => {
    const { file, origins } = layer[PARTS]();
    return file !== null && origins instanceof Dict && origins.size > 0 ? [origins] : [];
  });
}
