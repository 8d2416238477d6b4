import { listFiles, listFilesSync, readText, readTextSync } from './file-text.js';

// What a load reads depends on what it has read: a folder's files, a file's `extends`, a variable's
// secret file. So it is a generator that asks, and one code serves with promises, without, and watched.

/** The text of a file, or the names of the files in a folder that pass `accepts`. */
export interface Request {
  readonly path: string;
  readonly accepts?: (name: string) => boolean;
}

/** `undefined` if there is no such file or folder. */
export type Answer = string | readonly string[] | undefined;

/** Work that needs the disk. */
export type DiskTask<T> = Generator<Request, T, Answer>;

/** The text of `path`, if it is there. */
export function* textAt(path: string): DiskTask<string | undefined> {
  return (yield { path }) as string | undefined;
}

/** The sorted names of the accepted files in the folder `path`, if it is there. */
export function* namesAt(
  path: string,
  accepts: (name: string) => boolean,
): DiskTask<readonly string[] | undefined> {
  return (yield { path, accepts }) as readonly string[] | undefined;
}

/** What the disk says to `request`. */
export function answerTo({ path, accepts }: Request): Promise<Answer> {
  return accepts ? listFiles(path, accepts) : readText(path);
}

/**
 * Runs `task`, and throws into it what the disk refuses. It asks one thing at a time, so of several bad
 * files the first is always reported.
 */
export async function perform<T>(task: DiskTask<T>, answer = answerTo): Promise<T> {
  let step = task.next();
  while (!step.done) {
    step = await answer(step.value).then(
      (given) => task.next(given),
      (error: unknown) => task.throw(error),
    );
  }
  return step.value;
}

/** {@link perform}, synchronously. */
export function performSync<T>(task: DiskTask<T>): T {
  let step = task.next();
  while (!step.done) {
    const { path, accepts } = step.value;
    let given: Answer;
    try {
      given = accepts ? listFilesSync(path, accepts) : readTextSync(path);
    } catch (error) {
      step = task.throw(error);
      continue;
    }
    step = task.next(given);
  }
  return step.value;
}
