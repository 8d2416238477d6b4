import { SnapshotLog } from 'immutable-scopes/history';

// localStorage cannot append, so each piece of the log has a key of its own.

export const STORE = 'immutable-scopes-board';
const WRITER = `${STORE}-writer`;
const keyOf = (piece: number): string => (piece === 0 ? STORE : `${STORE}+${piece}`);

const tab = String(Math.random());
let log = SnapshotLog.empty();
let pieces = 0;

/** All that was saved, as one text for `deserialize`. */
export function savedText(): string | undefined {
  const texts: string[] = [];
  for (let text; (text = localStorage.getItem(keyOf(texts.length))) !== null;) texts.push(text);
  return texts.length > 0 ? texts.join('') : undefined;
}

/** Saves what has changed since the last call. */
export function save(value: unknown): void {
  // A piece fits only after those of its own log, which another tab may have replaced.
  const next = (localStorage.getItem(WRITER) === tab ? log : SnapshotLog.empty()).add(value);
  const piece = next.startsOver ? 0 : pieces;
  localStorage.setItem(keyOf(piece), next.text);
  for (let old = piece + 1; localStorage.getItem(keyOf(old)) !== null; old++) {
    localStorage.removeItem(keyOf(old));
  }
  localStorage.setItem(WRITER, tab);
  [log, pieces] = [next, piece + 1];
}
