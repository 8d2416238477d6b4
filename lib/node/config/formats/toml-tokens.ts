/** A string, a punctuation mark, or a run of anything else. */
export interface Token {
  readonly text: string;
  readonly start: number;
  readonly line: number;
}

/** Cuts TOML into tokens, leaving out spaces and comments. It checks nothing. O(length). */
export function* tokensOf(text: string): Generator<Token, undefined> {
  const pattern = /\n|#[^\n]*|["'[\]{},=]|[^\s#"'[\]{},=]+/g;
  let line = 1;
  for (let match; (match = pattern.exec(text));) {
    const [[found], start] = [match, match.index];
    if (found === '\n') {
      line++;
    } else if (found === '"' || found === "'") {
      const string = text.slice(start, (pattern.lastIndex = endOfString(text, start)));
      yield { text: string, start, line };
      for (let at = -1; (at = string.indexOf('\n', at + 1)) >= 0;) line++;
    } else if (!found.startsWith('#')) {
      yield { text: found, start, line };
    }
  }
}

// A pattern would run out of stack on a long string.
function endOfString(text: string, start: number): number {
  const quote = text[start]!;
  const fence = text.startsWith(quote.repeat(3), start) ? quote.repeat(3) : quote;
  let at = start + fence.length;
  while (at < text.length && !text.startsWith(fence, at)) {
    at += quote === '"' && text[at] === '\\' ? 2 : 1;
  }
  at += fence.length;
  while (fence !== quote && text[at] === quote) at++;
  return at;
}
