import { hostname } from 'node:os';
import { join } from 'node:path';
import { scopesError } from '../../core/errors.js';
import { randomName, targetOf } from './atomic-write.js';
import { fs, ignoring } from './system-errors.js';

// A lock between processes that works on any file system. The lock is the folder `<file>.lock`. To
// take it, a process creates a *claim* there, a file with a unique name, and holds the lock if it
// then finds no other claim. Otherwise it removes its claim and retries after a random pause. An
// expired claim is removed by its unique name, so two processes that both find it expired cannot
// remove a newer claim by mistake.
//
// No library is used. Those that call `flock` are native add-ons, which bundlers cannot carry, and
// proper-lockfile has had no release since 2021, patches `fs`, and listens for the program's
// signals.

/** A claim expires if it is not renewed for this many milliseconds. */
const EXPIRY = 10_000;
const RENEWAL = EXPIRY / 10;
const LONGEST_PAUSE = 40;

/** Throws if another process has taken the lock, which can happen after this one was suspended. */
export type LockCheck = () => Promise<void>;

/**
 * Runs `task` while holding the lock on `file`, and waits for that lock without a time limit.
 * Symbolic links to one file share its lock. The lock of a killed process is taken immediately if
 * that process ran on this machine, and otherwise once it expires. The folder of `file` has to
 * exist.
 */
export async function withLock<T>(
  file: string,
  task: (check: LockCheck) => Promise<T>,
): Promise<T> {
  const folder = `${await targetOf(file)}.lock`;
  const scope = await pidScope();
  for (let longest = 2; ; longest = Math.min(2 * longest, LONGEST_PAUSE)) {
    const claim = join(folder, `${process.pid}.${randomName()}.${scope}`);
    let renewal: NodeJS.Timeout | undefined;
    try {
      if (await tryToClaim(folder, claim, scope)) {
        // Renew by writing, so that the disk's clock sets the time. `utimes` would use this
        // machine's clock, which may differ on a network disk.
        const renew = (): Promise<void> => fs.writeFile(claim, '.', { flag: 'r+' });
        renewal = setInterval(() => void renew().catch(() => undefined), RENEWAL).unref();
        return await task(() =>
          renew().catch((cause: unknown) => Promise.reject(lockLost(file, cause))),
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

function lockLost(file: string, cause: unknown): Error {
  const message = `${file}: The lock was lost, as happens if a process stands still for ${EXPIRY / 1000} seconds. Nothing was written.`;
  return scopesError('ABORTED', message, { cause });
}

/** Creates `claim`, removes dead claims, and returns whether no other claim is left. */
async function tryToClaim(folder: string, claim: string, scope: string): Promise<boolean> {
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
      (name.endsWith(`.${scope}`) && !isRunning(parseInt(name)));
    if (!isDead) return false;
    await fs.rm(other, { force: true });
  }
  return true;
}

/**
 * A name that two processes share only if they see the same process ids. The host name is not
 * enough, since containers may share it.
 */
async function pidScope(): Promise<string> {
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
