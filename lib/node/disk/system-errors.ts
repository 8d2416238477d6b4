import { printable } from '../../core/printable.js';

/**
 * Makes an error of `node:fs` safe to print, and returns it. Node puts the file's name into the
 * message as it is. The error's `path` and `code` are left alone.
 */
export function withPrintableMessage<E extends Error>(error: E): E {
  const [raw, safe] = [error.message, printable(error.message)];
  if (safe === raw) return error;
  return Object.assign(error, { message: safe, stack: error.stack?.replace(raw, () => safe) });
}
