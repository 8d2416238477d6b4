import { hostname } from 'node:os';
import { join } from 'node:path';
import { scopesError } from '../../core/errors.js';
import { randomName, targetOf } from './atomic-write.js';
import { fs, ignoring } from './system-errors.js';

// A lock between processes, on any disk. It is the folder `<file>.lock`. A process puts a claim there,
// an empty file with a name of its own, and holds the lock if it then finds no other claim. An expired
// claim is removed by that name, so two processes that both find it expired cannot remove a new one.
//
// No library is used. Those that call `flock` are native add-ons, which bundlers cannot carry, and
// proper-lockfile has had no release since 2021, patches `fs`, and listens for the program's signals.

/** A claim that has not been renewed for so many milliseconds has expired. */
const EXPIRY = 10_000;
const RENEWAL = EXPIRY / 10;
const LONGEST_PAUSE = 40;

/** Throws if the lock has been taken over, as after the process stood still for too long. */
export type LockCheck = () => Promise<void>;

/**
 * Runs `task` while no other holds the lock on `file`, under any of its names, and waits as long as
 * that takes. If a holder was killed, its lock is taken at once on the same machine, and else once it
 * expires. The folder of `file` has to exist.
 */
export async function withLock<T>(
  file: string,
  task: (check: LockCheck) => Promise<T>,
): Promise<T> {
  const folder = `${await targetOf(file)}.lock`;
  const place = await placeOfProcess();
  for (let longest = 2; ; longest = Math.min(2 * longest, LONGEST_PAUSE)) {
    const claim = join(folder, `${process.pid}.${randomName()}.${place}`);
    let renewal: NodeJS.Timeout | undefined;
    try {
      if (await isOnlyClaim(folder, claim, place)) {
        // `utimes` would write the time of this machine, where others compare with that of the disk.
        const renew = (): Promise<void> => fs.writeFile(claim, '.', { flag: 'r+' });
        renewal = setInterval(() => void renew().catch(() => undefined), RENEWAL).unref();
        return await task(() =>
          renew().catch((cause: unknown) => Promise.reject(lost(file, cause))),
        );
      }
    } finally {
      clearInterval(renewal);
      await fs.rm(claim, { force: true }).catch(() => undefined);
      // This fails if another claim is there by now, as it should.
      await fs.rmdir(folder).catch(() => undefined);
    }
    await new Promise((resume) => setTimeout(resume, Math.random() * longest));
  }
}

function lost(file: string, cause: unknown): Error {
  const message = `${file}: The lock was lost, as happens if a process stands still for ${EXPIRY / 1000} seconds. Nothing was written.`;
  return scopesError('ABORTED', message, { cause });
}

/** Makes the claim, and removes the others that are dead. */
async function isOnlyClaim(folder: string, claim: string, place: string): Promise<boolean> {
  await ignoring(['EEXIST'], fs.mkdir(folder));
  // The last holder may have removed the folder in between.
  const own = await ignoring(
    ['ENOENT'],
    fs.writeFile(claim, '', { flag: 'wx' }).then(() => fs.stat(claim)),
  );
  if (!own) return false;
  for (const name of await fs.readdir(folder)) {
    const other = join(folder, name);
    const stats = other === claim ? undefined : await ignoring(['ENOENT'], fs.stat(other));
    if (!stats) continue;
    const isDead =
      own.mtimeMs - stats.mtimeMs > EXPIRY ||
      (name.endsWith(`.${place}`) && !isRunning(parseInt(name)));
    if (!isDead) return false;
    await fs.rm(other, { force: true });
  }
  return true;
}

/** What is the same for two processes only if a process id means the same to both. Containers may share a host name. */
async function placeOfProcess(): Promise<string> {
  const namespace = await fs.readlink('/proc/self/ns/pid').catch(() => '');
  return `${hostname()}${namespace}`.replace(/[^\w-]/g, '_');
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}
