// Decodes Punycode (RFC 3492). `URL` encodes a non-ASCII host that way but cannot decode it, and
// Node's decoder is in `node:url`, which browsers lack.

const BASE = 36;
const LEAST_THRESHOLD = 1;
const MOST_THRESHOLD = 26;
const DIGITS = 'abcdefghijklmnopqrstuvwxyz0123456789';

/** A `hostname` of a `URL`, with each `xn--` label as the letters that it stands for. */
export function unicodeHost(hostname: string): string {
  return hostname
    .split('.')
    .map((label) => (label.startsWith('xn--') ? decodeLabel(label.slice(4)) : label))
    .join('.');
}

/**
 * A label has its ASCII characters first. Each number after them encodes one more character and its
 * position.
 */
function decodeLabel(label: string): string {
  const hyphen = label.lastIndexOf('-');
  const letters = [...label.slice(0, Math.max(hyphen, 0))];
  let [code, position, bias] = [0x80, 0, 72];
  for (let at = hyphen + 1; at < label.length;) {
    const isFirst = at === hyphen + 1;
    let delta = 0;
    for (let weight = 1, k = BASE; ; k += BASE) {
      const digit = DIGITS.indexOf(label[at++] ?? 'a');
      const threshold = Math.min(Math.max(k - bias, LEAST_THRESHOLD), MOST_THRESHOLD);
      delta += digit * weight;
      if (digit < threshold) break;
      weight *= BASE - threshold;
    }
    const places = letters.length + 1;
    bias = biasAfter(delta, places, isFirst);
    code += Math.floor((position + delta) / places);
    position = (position + delta) % places;
    letters.splice(position++, 0, String.fromCodePoint(code));
  }
  return letters.join('');
}

/** The bias adaptation of section 6.1 of the RFC, with its constants. */
function biasAfter(delta: number, places: number, isFirst: boolean): number {
  const span = BASE - LEAST_THRESHOLD;
  let rest = Math.floor(delta / (isFirst ? 700 : 2));
  rest += Math.floor(rest / places);
  let k = 0;
  for (; rest > (span * MOST_THRESHOLD) / 2; k += BASE) rest = Math.floor(rest / span);
  return k + Math.floor(((span + 1) * rest) / (rest + 38));
}
