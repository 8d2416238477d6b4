import { listFiles, listFilesSync, readText, readTextSync } from './file-text.js';

// A load cannot list its files in advance: a folder's contents, a file's `extends` key and a
// variable that names a secret file each lead to more reads. So a load is a generator that yields a
// `Request` and is resumed with the `Answer`. The same generator then serves `loadConfig`,
// `loadConfigSync` and the watcher, which answers from its cache.

/** Asks for the text of a file or, with `accepts`, for the matching names in a folder. */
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

/** Answers `request` from the disk. */
export function answerTo({ path, accepts }: Request): Promise<Answer> {
  return accepts ? listFiles(path, accepts) : readText(path);
}

/**
 * Runs `task`. A failed read is thrown into the generator. Reads happen one at a time, so when
 * several files are bad, the error is always about the first.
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
