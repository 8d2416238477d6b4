import type { CST, Document, ErrorCode, LineCounter, ParsedNode, ScalarTag } from 'yaml';
import type { ScopesError } from '../../../../core/errors.js';
import { fileError, MAX_NESTING, tooDeep } from '../file-errors.js';
import { loadYaml } from '../parsers.js';
import { customTag } from './yaml-tags.js';

/** The most values that a file may hold. Its aliases may expand to as many again. */
export const MOST_VALUES = 250_000;

/** Blank lines and comments take memory too. A line such as `  key: 1 # note` is ten lexemes. */
const MOST_LEXEMES = 12 * MOST_VALUES;

/** If one of these is set, the `yaml` package prints what it parses. It has no other switch. */
const LOG_SWITCHES = ['LOG_TOKENS', 'LOG_STREAM'];

const CAUSES: Readonly<Partial<Record<ErrorCode, string>>> = {
  BAD_DQ_ESCAPE: 'unknown escape in double quotes; use single quotes, or write a backslash as \\\\',
  BAD_INDENT: 'the indentation is wrong, or a bracket is not closed',
  BAD_SCALAR_START: 'a value starts with a reserved character; put it in quotes',
  BLOCK_AS_IMPLICIT_KEY: 'the indentation is wrong, or a value that holds ": " needs quotes',
  MISSING_CHAR: 'a colon, comma, space or closing quote is missing',
  MULTILINE_IMPLICIT_KEY: 'a key lacks its colon and space, or the indentation is wrong',
  TAB_AS_INDENT: 'a tab is used as indentation; use spaces',
  TAG_RESOLVE_FAILED: 'a misused tag; a value that starts with "!" needs quotes',
  UNEXPECTED_TOKEN: 'unexpected text; check the indentation and the quotes',
};

/**
 * Supports `!!float 1`, which the `yaml` package refuses. An untagged `1` matches the package's
 * integer tag first, so it is not affected.
 */
const WHOLE_FLOAT: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  test: /^[-+]?\d+$/,
  resolve: Number,
};

/**
 * Wraps the `yaml` package so that it logs nothing, its time and memory are bounded, and its errors
 * never quote the file.
 */
export class YamlParser {
  readonly #yaml = loadYaml();
  readonly #lines: LineCounter = new this.#yaml.LineCounter();

  /** With `keepSourceTokens` each node also has its tokens, which an edit needs. */
  constructor(
    private readonly file: string,
    private readonly keepSourceTokens = false,
  ) {}

  /**
   * The top node of each document that is not empty. A second document is an error unless `several`
   * is set.
   */
  parse(text: string, several: boolean): ParsedNode[] {
    if (text.length > MOST_VALUES) this.#checkSize(text);
    const set = LOG_SWITCHES.filter((name) => process.env[name]);
    const saved = Object.fromEntries(set.map((name) => [name, process.env[name]]));
    for (const name of set) Reflect.deleteProperty(process.env, name);
    try {
      return this.#compose(text, several);
    } finally {
      Object.assign(process.env, saved);
    }
  }

  lineAt(offset: number): number {
    return this.#lines.linePos(offset).line;
  }

  invalid(offset: number, cause: string): ScopesError {
    return fileError('INVALID_FILE', this.file, this.lineAt(offset), `Invalid YAML: ${cause}.`);
  }

  /**
   * Throws `TOO_LARGE` before parsing. The lexer keeps nothing in memory, whereas each parsed value
   * takes over a kilobyte.
   */
  #checkSize(text: string): void {
    const open: string[] = [];
    let [values, lexemes, previous] = [0, 0, ''];
    for (const lexeme of new this.#yaml.Lexer().lex(text)) {
      const mark = previous === this.#yaml.CST.SCALAR ? '' : lexeme;
      previous = lexeme;
      if (mark === '[' || mark === '{') open.push(mark);
      else if (mark === ']' || mark === '}') open.pop();
      // `#tokens` will throw `TOO_DEEP` at this point, with the line number.
      if (open.length > MAX_NESTING + 2) return;
      const starts = open.length === 0 ? ['-', '?', ':', '---'] : ['[', '{', ','];
      if (starts.includes(mark) || (mark === ':' && open.at(-1) === '[')) values++;
      if (values <= MOST_VALUES && (lexemes += tokensIn(lexeme)) <= MOST_LEXEMES) continue;
      const excess = values > MOST_VALUES ? `${MOST_VALUES} values` : `${MOST_LEXEMES} tokens`;
      const problem = `The file holds more than ${excess}. Split it, or write it as JSON.`;
      throw fileError('TOO_LARGE', this.file, undefined, problem);
    }
  }

  #compose(text: string, several: boolean): ParsedNode[] {
    // The parser's own check for duplicate keys is quadratic.
    const composer = new this.#yaml.Composer({
      uniqueKeys: false,
      intAsBigInt: true,
      stringKeys: true,
      keepSourceTokens: this.keepSourceTokens,
      customTags: [WHOLE_FLOAT],
    });
    keepFirstErrors(composer);
    const tops: ParsedNode[] = [];
    for (const document of composer.compose(this.#tokens(text), true)) {
      const node = this.#contents(document);
      if (node && tops.push(node) > 1 && !several) {
        const cause =
          'a second document starts; to make a layer of each, give the option documents';
        throw this.invalid(node.range[0], cause);
      }
    }
    return tops;
  }

  /**
   * Feeds the parser one lexeme at a time, so that it can stop as soon as the nesting is too deep.
   */
  *#tokens(text: string): Generator<CST.Token> {
    const parser = new this.#yaml.Parser(this.#lines.addNewLine);
    this.#lines.addNewLine(0);
    for (const lexeme of new this.#yaml.Lexer().lex(text)) {
      for (const token of parser.next(lexeme)) {
        if (token.type === 'error') throw this.invalid(token.offset, CAUSES.UNEXPECTED_TOKEN!);
        yield token;
      }
      // The stack also holds the document and the current scalar.
      if (parser.stack.length > MAX_NESTING + 2) {
        throw tooDeep(this.file, this.lineAt(parser.offset));
      }
    }
    yield* parser.end();
  }

  #contents({ errors, warnings, contents }: Document.Parsed): ParsedNode | undefined {
    const problem =
      // `YamlReader` checks keys itself, since it allows an alias as a key.
      errors.find(({ code }) => code !== 'NON_STRING_KEY') ??
      // The package only warns of a tag that does not fit its value, and then ignores the tag.
      warnings.find(({ code }) => /TAG_|COLLECTION_TYPE/.test(code));
    if (problem) {
      const { code, pos } = problem;
      throw this.invalid(pos[0], CAUSES[code] ?? code.toLowerCase().replaceAll('_', ' '));
    }
    const empty = !contents || (this.#yaml.isScalar(contents) && contents.value === null);
    return empty ? undefined : contents;
  }
}

/**
 * How many tokens a lexeme counts as. A long scalar counts once for each line, since the parser
 * stores its lines separately. A base-60 number such as `1:20:30` takes quadratic time to parse.
 */
function tokensIn(lexeme: string): number {
  if (lexeme.length < 100) return 1;
  return /^\W{0,2}\d+:[\d_:]+\W?$/.test(lexeme)
    ? (lexeme.length / 100) ** 2
    : lexeme.split('\n').length;
}

type OnError = (where: unknown, code: ErrorCode, message: string, warning?: boolean) => void;

/**
 * Makes the composer keep only the first error of each kind. One string may hold millions of bad
 * escapes, and it would keep an Error for each.
 */
function keepFirstErrors(composer: object): void {
  const report = Reflect.get(composer, 'onError') as OnError;
  const seen = new Set<string>();
  const onError: OnError = (where, code, message, warning) => {
    // `YamlReader` resolves custom tags itself.
    if (warning && customTag(/^Unresolved tag: (.*)/s.exec(message)?.[1])) return;
    if (seen.size < seen.add(`${code} ${!!warning}`).size) report(where, code, message, warning);
  };
  Reflect.set(composer, 'onError', onError);
}
