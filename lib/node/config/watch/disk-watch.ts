import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { equal } from '../../../core/compare/equal.js';
import { answerTo, perform } from '../files/disk-task.js';
import type { Answer, DiskTask, Request } from '../files/disk-task.js';
import { fileError } from '../formats/file-errors.js';

// The files are looked at, not listened to. The system's events follow an inode and so lose a file that
// is renamed over, behind a swapped link or in a folder made anew, and a network disk sends none. Nor
// do they tell that a write has ended, which takes a second poll in any case.

/** What one request was last answered. */
interface Reading {
  readonly request: Request;
  readonly stamp: string;
  readonly answer?: Answer;
  readonly error?: Error;
  /** Whether the file was so old that another write would have to change its stamp. */
  readonly isStampReliable: boolean;
}

/** Some disks count time in steps of two seconds. */
const COARSEST_CLOCK = 2500;

/** What changes with every write to a file, and when the last one was. */
export async function stampOf(file: string): Promise<{ stamp: string; time: number }> {
  const stats = await stat(file, { bigint: true }).catch(() => undefined);
  const stamp = stats
    ? [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join()
    : '';
  return { stamp, time: Number(stats?.ctimeMs ?? Infinity) };
}

/** All that loads have asked of the disk. A load is answered from the last poll, so it sees no later write. */
export class DiskWatch {
  readonly #readings = new Map<string, Reading>();
  /** The files that had text at the last load that was accepted. */
  #nonEmpty = new Set<string>();
  #used = new Set<string>();
  /** Whether an answer has changed since the last load. */
  hasChanges = false;
  /** Whether the last load met a file for the first time, which may still be being written. */
  foundNewFile = false;

  constructor(private readonly journal: string | undefined) {}

  /** Looks at everything again. Gives whether all is as it was at the poll before. */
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

  /** Runs a load. Until one is accepted, the files of the last good one are watched as well as its own. */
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

  /** These files had text at the last load of an earlier process. */
  expectText(files: readonly string[]): void {
    this.#nonEmpty = new Set(files);
  }

  /** The last load is in force. */
  accept(): void {
    for (const id of this.#readings.keys()) if (!this.#used.has(id)) this.#readings.delete(id);
    this.#nonEmpty = new Set([...this.#used].filter((id) => this.#readings.get(id)!.answer));
  }

  async #read(request: Request, was?: Reading): Promise<Reading> {
    const { path, accepts } = request;
    // A folder's own stamp changes with any file in it, such as a log.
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

/** `request`, to which `file` is no config file even in a folder of them, whatever state it is in. */
function ignoring(file: string | undefined, request: Request): Request {
  const { path, accepts } = request;
  return accepts
    ? { path, accepts: (name) => accepts(name) && join(path, name) !== file }
    : request;
}
