// Comparing slices of two texts is many times quicker than comparing their characters.

/**
 * The length of the common prefix of `a` from index `i` and `b` from index `j`, up to `most` code
 * units.
 */
export function agreeingAfter(a: string, i: number, b: string, j: number, most: number): number {
  return agreeing(most, (from, to) => a.slice(i + from, i + to) === b.slice(j + from, j + to));
}

/**
 * The length of the common suffix of `a` before index `i` and `b` before index `j`, up to `most` code
 * units.
 */
export function agreeingBefore(a: string, i: number, b: string, j: number, most: number): number {
  return agreeing(most, (from, to) => a.slice(i - to, i - from) === b.slice(j - to, j - from));
}

function agreeing(most: number, agrees: (from: number, to: number) => boolean): number {
  let length = 0;
  for (let step = 4096; step >= 1; step /= 8) {
    while (length + step <= most && agrees(length, length + step)) length += step;
  }
  return length;
}
