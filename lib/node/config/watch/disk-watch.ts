import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { equal } from '../../../core/compare/equal.js';
import { answerTo, perform } from '../files/disk-task.js';
import type { Answer, DiskTask, Request } from '../files/disk-task.js';
import { fileError } from '../formats/file-errors.js';

// The watcher polls and does not use `fs.watch`. File system events follow an inode, so they lose
// track of a file that is replaced by a rename, a swapped link or a recreated folder, and network
// disks send none. Events also do not say when a write has ended, which takes a second check
// anyway.

/** The latest answer to one request. */
interface Reading {
  readonly request: Request;
  readonly stamp: string;
  readonly answer?: Answer;
  readonly error?: Error;
  /**
   * Whether the file was last written more than a clock tick before it was read. Any later write
   * must then change its stamp, so an unchanged stamp means that it need not be read again.
   */
  readonly isStampReliable: boolean;
}

/** Some disks count time in steps of two seconds. */
const COARSEST_CLOCK = 2500;

/**
 * A file's *stamp*, made of its inode, size and times, and the time of its last change. The stamp
 * is `''` if `stat` fails.
 */
export async function stampOf(file: string): Promise<{ stamp: string; time: number }> {
  const stats = await stat(file, { bigint: true }).catch(() => undefined);
  const stamp = stats
    ? [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join()
    : '';
  return { stamp, time: Number(stats?.ctimeMs ?? Infinity) };
}

/**
 * Caches and polls every file and folder that a load has read. A load is answered from this cache,
 * so it sees the files as they were at the last poll, and not a write that has begun since.
 */
export class DiskWatch {
  readonly #readings = new Map<string, Reading>();
  /** The files that had text at the last load that was accepted. */
  #nonEmpty = new Set<string>();
  /** The requests that the last load made. */
  #used = new Set<string>();
  /** Whether an answer has changed since the last load. */
  hasChanges = false;
  /**
   * Whether the last load read a file that had not been polled before, and so may be half written.
   */
  foundNewFile = false;

  constructor(private readonly journal: string | undefined) {}

  /** Checks everything again. Returns whether nothing has changed since the previous poll. */
  async poll(): Promise<boolean> {
    let isSettled = true;
    for (const [id, was] of this.#readings) {
      const is = await this.#read(was.request, was);
      const differs = !equal(was.answer, is.answer) || was.error?.message !== is.error?.message;
      this.hasChanges ||= differs;
      isSettled &&= !differs && was.stamp === is.stamp;
      this.#readings.set(id, is);
    }
    return isSettled;
  }

  /** Runs a load. The files of earlier loads stay watched until `accept` is called. */
  run<T>(task: DiskTask<T>): Promise<T> {
    [this.hasChanges, this.foundNewFile, this.#used] = [false, false, new Set()];
    return perform(task, async (request) => {
      const { path, accepts } = request;
      // One path may be asked for both as a folder and as a file.
      const id = accepts ? `${path}\0` : path;
      this.#used.add(id);
      if (!this.#readings.has(id)) {
        this.foundNewFile ||= !accepts;
        this.#readings.set(id, await this.#read(request));
      }
      const { answer, error } = this.#readings.get(id)!;
      if (error) throw error;
      if (answer !== '' || !this.#nonEmpty.has(id)) return answer;
      const problem = `The file has dropped to zero bytes, as after a failed write. If it is meant to be empty, leave a blank line in it.`;
      throw fileError('INVALID_FILE', path, undefined, problem);
    });
  }

  /**
   * Declares that these files had text before a restart, so that it is an error if one is now
   * empty.
   */
  expectText(files: readonly string[]): void {
    this.#nonEmpty = new Set(files);
  }

  /**
   * Call this when the last load has succeeded. It stops watching the files that this load did not
   * use.
   */
  accept(): void {
    for (const id of this.#readings.keys()) if (!this.#used.has(id)) this.#readings.delete(id);
    this.#nonEmpty = new Set([...this.#used].filter((id) => this.#readings.get(id)!.answer));
  }

  async #read(request: Request, was?: Reading): Promise<Reading> {
    const { path, accepts } = request;
    // A folder is always listed again. Its stamp would change with unrelated files in it, such as a
    // log.
    const { stamp, time } = accepts ? { stamp: '', time: Infinity } : await stampOf(path);
    if (was?.isStampReliable && was.stamp === stamp) return was;
    const isStampReliable = Date.now() - time > COARSEST_CLOCK;
    try {
      return {
        request,
        stamp,
        isStampReliable,
        answer: await answerTo(ignoring(this.journal, request)),
      };
    } catch (error) {
      return { request, stamp, isStampReliable: false, error: error as Error };
    }
  }
}

/**
 * Makes a folder request skip `file`, the journal. If that is empty or damaged, its content would
 * not identify it.
 */
function ignoring(file: string | undefined, request: Request): Request {
  const { path, accepts } = request;
  return accepts
    ? { path, accepts: (name) => accepts(name) && join(path, name) !== file }
    : request;
}
