import { checkType } from '../core/arguments.js';

/** A databoard key without its prefix: `@k` is on the `root` board, `_k` on the `local` one. */
export interface ParsedKey {
  readonly kind: 'root' | 'local' | 'plain';
  readonly key: string;
}

/** What the text of a remapping rule means. */
export type ParsedPointer =
  | { readonly kind: 'parent' | 'root' | 'local'; readonly key: string }
  | { readonly kind: 'same' }
  | { readonly kind: 'constant'; readonly value: string }
  | { readonly kind: 'malformed' };

/**
 * Reads the prefix of a databoard key. O(1).
 *
 * @example
 * parseKey('@goal'); // => { kind: 'root', key: 'goal' }
 */
export function parseKey(text: string): ParsedKey {
  const prefix = checkType('A databoard key', text, 'string')[0];
  if (prefix === '@') return { kind: 'root', key: text.slice(1) };
  if (prefix === '_') return { kind: 'local', key: text.slice(1) };
  return { kind: 'plain', key: text };
}

/**
 * Reads a remapping rule: `{x}` points to the `parent`, `{=}` there under the `same` name, `{@x}` to
 * the `root` and `{_x}` to the `local` board. Other text that opens a brace is `malformed`, and the
 * rest is a `constant`. O(length).
 *
 * @example
 * parsePointer('{goal}'); // => { kind: 'parent', key: 'goal' }
 */
export function parsePointer(text: string): ParsedPointer {
  if (checkType('A rule', text, 'string')[0] !== '{') return { kind: 'constant', value: text };
  if (text === '{=}') return { kind: 'same' };
  const { kind, key } = parseKey(text.slice(1, -1));
  if (!text.endsWith('}') || key === '' || /[{}]/.test(key)) return { kind: 'malformed' };
  return { kind: kind === 'plain' ? 'parent' : kind, key };
}
