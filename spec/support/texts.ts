/** The character number `n` of a supply in which none repeats. Every third is a surrogate pair. */
export const glyph = (n) => String.fromCodePoint(n % 3 ? 0x4e00 + n : 0x1f300 + n);

/** `text` without `removed` characters from number `at` on, and with `added` in their place. */
export function edited(text, at, removed, added) {
  const chars = [...text];
  return chars.toSpliced(at % (chars.length + 1), removed, ...added).join('');
}

/** Whether one order of all characters agrees with each of these sequences. */
export function haveOneOrder(sequences) {
  let rest = sequences.filter((sequence) => sequence.length > 0);
  while (rest.length > 0) {
    const later = new Set(rest.flatMap((sequence) => sequence.slice(1)));
    if (rest.every(([first]) => later.has(first))) return false;
    rest = rest
      .map((sequence) => (later.has(sequence[0]) ? sequence : sequence.slice(1)))
      .filter((sequence) => sequence.length > 0);
  }
  return true;
}

/** Words that look like prose and repeat no passage. The same `seed` gives the same text. */
export function prose(length, seed = 1) {
  const next = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
  return Array.from({ length }, () => 'etaoinshrdlu   '[next(15)]).join('');
}
