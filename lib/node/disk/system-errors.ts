import * as promises from 'node:fs/promises';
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

/**
 * Rethrows `error`, with a message that is safe to print if it is from `node:fs`. Any other error is
 * not ours to edit: `writeFile`, for one, passes on those of the caller's stream.
 */
export function rethrowPrintable(error: unknown): never {
  const isSystemError = (error as NodeJS.ErrnoException | undefined)?.syscall !== undefined;
  throw isSystemError ? withPrintableMessage(error as Error) : error;
}

type FileFunctions = Omit<typeof promises, 'constants' | 'default' | 'glob' | 'watch'>;

/**
 * The async functions of `node:fs/promises`, with error messages that are safe to print. The disk
 * functions call these in place of Node's, so none of them has to catch errors for that purpose.
 */
export const fs = /* @__PURE__ */ new Proxy({} as FileFunctions, {
  get(_, name: keyof FileFunctions) {
    return async (...args: unknown[]): Promise<unknown> => {
      try {
        return await (promises[name] as (...args: unknown[]) => Promise<unknown>)(...args);
      } catch (error) {
        return rethrowPrintable(error);
      }
    };
  },
});

/** The result of `task`, or `undefined` if it fails with one of these error codes. */
export async function ignoring<T>(
  codes: readonly string[],
  task: Promise<T>,
): Promise<T | undefined> {
  try {
    return await task;
  } catch (error) {
    if (codes.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}
