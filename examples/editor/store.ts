import { SnapshotLog } from 'immutable-scopes/history';
import { read, write } from './storage';

/** A value that is saved as a log. localStorage cannot append, so each piece has a key of its own. */
export class Store {
  readonly #writer = String(Math.random());
  #log = SnapshotLog.empty();
  #pieces = 0;

  constructor(readonly name: string) {}

  /** All that was saved, as one text for `deserialize`. */
  text(): string | undefined {
    const texts: string[] = [];
    for (let text; (text = read(this.#keyOf(texts.length))) !== undefined;) texts.push(text);
    return texts.length > 0 ? texts.join('') : undefined;
  }

  /** Saves what has changed since the last call that did not throw. */
  save(value: unknown): void {
    // A piece fits only after those of its own log, which may have been replaced or deleted.
    const isOwn = read(`${this.name}-writer`) === this.#writer;
    const next = (isOwn ? this.#log : SnapshotLog.empty()).add(value);
    const piece = next.startsOver ? 0 : this.#pieces;
    write(this.#keyOf(piece), next.text);
    for (let old = piece + 1; read(this.#keyOf(old)) !== undefined; old++) {
      localStorage.removeItem(this.#keyOf(old));
    }
    [this.#log, this.#pieces] = [next, piece + 1];
    write(`${this.name}-writer`, this.#writer);
  }

  #keyOf(piece: number): string {
    return piece === 0 ? this.name : `${this.name}+${piece}`;
  }
}
