// A character is what a reader takes for one: a code point with its accents, a flag, or an emoji with its skin
// tone and the emoji that are joined to it. `Intl.Segmenter` knows more kinds, but React Native lacks it.

const CHARACTER =
  /\p{RI}{2}|.(?:[\p{M}\u{e0020}-\u{e007f}]|(?<=\p{EBase})\p{EMod}|\u200d\p{ExtPict}?)*/gsu;

/**
 * Matches at a position inside a character. Two regional indicators form a flag only if an even number
 * come before them.
 */
const INSIDE =
  /(?<=.)[\p{M}\u{e0020}-\u{e007f}\u200d]|(?<=\p{EBase})\p{EMod}|(?<=\u200d)\p{ExtPict}|(?<=(?<!\p{RI})\p{RI}(?:\p{RI}{2}){0,64})\p{RI}/suy;

export function charactersOf(text: string): string[] {
  return text.match(CHARACTER) ?? [];
}

/** Whether the index `at` lies inside a character. */
export function splitsCharacter(text: string, at: number): boolean {
  if (!(text.charCodeAt(at) >= 0x300)) return false;
  INSIDE.lastIndex = at;
  return text.codePointAt(at - 1)! > 0xffff || INSIDE.test(text);
}
