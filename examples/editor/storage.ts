// localStorage throws on a write when it is full, and on any use when the browser blocks it.

export const STORE = 'immutable-scopes-board';

/** Texts that are to be kept aside, and that storage has had no room for yet. */
const waiting = new Map<string, string>();

/** The text under a key. Storage that is blocked reads as empty. */
export function read(key: string): string | undefined {
  try {
    return localStorage.getItem(key) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Throws if storage is full or blocked. It overwrites nothing before `keepAside` has its copies. */
export function write(key: string, text: string): void {
  for (const [aside, kept] of waiting) {
    localStorage.setItem(aside, kept);
    waiting.delete(aside);
  }
  localStorage.setItem(key, text);
}

/** Has the next write save a copy of `text`, and gives its key: `name`, or `name-2` if that is taken. */
export function keepAside(name: string, text: string): string {
  let key = name;
  for (let n = 2; (waiting.get(key) ?? read(key) ?? text) !== text; n++) key = `${name}-${n}`;
  waiting.set(key, text);
  return key;
}
