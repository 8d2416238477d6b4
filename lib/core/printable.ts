// Keys, file names and labels come from outside the program. Printed as they are, they could move
// a terminal's cursor, forge a line of a log, or reverse the text around them. So every error
// message, drawing, chart and line of the command passes through `printable`.

/** Control characters, marks that set the direction of text, and Unicode's own line breaks. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** The most characters shown of a name, a label, or one line of an error message. */
const LONGEST_NAME = 1_000;

/** The most characters shown of a stored value. Node's `console.log` has the same limit. */
export const LONGEST_VALUE = 10_000;

/**
 * `text` on one line, with each unsafe character escaped, as in `\u001b`. If it is longer than
 * `longest`, the middle is cut out; the end is kept because an error message has its advice there.
 * Applying this twice gives the same result as once, so the result can be part of another message.
 */
export function printable(text: string, longest = LONGEST_NAME): string {
  // The first cut avoids escaping megabytes. The second is needed because escapes add characters.
  return shortened(shortened(text, longest).replace(UNSAFE, escaped), longest);
}

/** Like `printable`, but it keeps line breaks, and limits the length of each line. */
export function printableLines(text: string, longest?: number): string {
  return text
    .split('\n')
    .map((line) => printable(line, longest))
    .join('\n');
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function shortened(text: string, longest: number): string {
  if (text.length <= longest) return text;
  const half = Math.floor((longest - 1) / 2);
  // A cut through a surrogate pair would leave half a character at the end of each part.
  const start = text.slice(0, half).replace(/\p{Cs}$/u, '');
  const end = text.slice(-half).replace(/^\p{Cs}/u, '');
  return `${start}…${end}`;
}
