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

/** Steps through the tokens of a text that the parser has accepted, with one token of lookahead. */
export class TomlTokens {
  readonly #tokens: Iterator<Token, undefined>;
  /** The token that `take` returns next. It is `undefined` at the end of the text. */
  next: Token | undefined;
  /** The offset just after the last token that was taken. */
  end = 0;

  constructor(text: string) {
    this.#tokens = tokensOf(text);
    this.next = this.#tokens.next().value;
  }

  take(): Token {
    const token = this.next!;
    this.next = this.#tokens.next().value;
    this.end = token.start + token.text.length;
    return token;
  }

  /** Takes the next token if it is `mark`, and returns whether it was. */
  skip(mark: string): boolean {
    return this.next?.text === mark && !!this.take();
  }

  /** Takes a dotted key and the mark that closes it, and returns the names in the key. */
  takeKey(closingMark: string, unquote: (quoted: string) => unknown): string[] {
    const names: string[] = [];
    while (!this.skip(closingMark)) {
      const { text } = this.take();
      if (/^["']/.test(text)) names.push(unquote(text) as string);
      else for (const name of text.split('.')) if (name !== '') names.push(name);
    }
    return names;
  }
}

// A loop, because a regular expression would overflow the stack on a long string.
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
