import { STORE } from './storage';

// Each open tab has a seat: the number under which it saves its own steps. It holds the seat with a
// Web Lock, which the browser releases when the tab goes, even in a crash.

const REMEMBERED = `${STORE}-seat`;

/** In milliseconds. After a reload, the lock of the old page may take a moment to be released. */
const PATIENCE = 500;

/**
 * The seat that this tab had before a reload, or else the first free one. There is none where the
 * browser refuses locks or storage, as it does locks on a page that is served by plain HTTP.
 */
export async function takeSeat(): Promise<number | undefined> {
  try {
    const last = Number(sessionStorage.getItem(REMEMBERED) ?? NaN);
    // A duplicated tab remembers the seat of its original, and waits for it in vain.
    const signal = AbortSignal.timeout(PATIENCE);
    if (last >= 0 && (await hold(last, { signal }).catch(() => false))) return last;
    let seat = 0;
    while (!(await hold(seat, { ifAvailable: true }))) seat++;
    sessionStorage.setItem(REMEMBERED, String(seat));
    return seat;
  } catch {
    return undefined;
  }
}

/** Whether the seat was free. If so it is held for good, by a promise that never settles. */
function hold(seat: number, options: LockOptions): Promise<boolean> {
  return new Promise((resolve, reject) => {
    navigator.locks
      .request(`${STORE}-${seat}`, options, (lock) => {
        resolve(lock !== null);
        return lock && new Promise(() => {});
      })
      .catch(reject);
  });
}
