import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import type { Config } from '../config.js';

/**
 * Keeps something that can be no part of a config, such as functions, with the files that it read. It
 * follows the config through edits, since those leave the lines of a file alone, but not through a snapshot.
 */
export class FileNotes<T> {
  readonly #notes = new WeakMap<Dict, T>();

  /** The note on the files of `config`, if any has one. */
  get(config: Config | undefined): T | undefined {
    return linesIn(config)
      .map((lines) => this.#notes.get(lines))
      .find(Boolean);
  }

  /** Puts `note` on each file of `config`. */
  set(config: Config, note: T): void {
    for (const lines of linesIn(config)) this.#notes.set(lines, note);
  }
}

function linesIn(config: Config | undefined): Dict[] {
  return (config?.[PARTS]().layers.toArray() ?? []).flatMap((layer) => {
    const { file, origins } = layer[PARTS]();
    return file !== null && origins instanceof Dict && origins.size > 0 ? [origins] : [];
  });
}
