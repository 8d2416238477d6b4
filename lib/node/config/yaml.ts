import type { Alias, CST, Document, ErrorCode, ParsedNode, Scalar, YAMLMap } from 'yaml';
import { isPlainObject, setOwn, type PlainObject } from '../../core/values.js';
import {
  checkTop,
  Container,
  exactInteger,
  fileError,
  MAX_NESTING,
  tooDeep,
  type Parsed,
} from './document.js';
import { loadYaml } from './parsers.cjs';
import { invisibleIn } from './slips.js';

/** How many values the aliases of one file may stand for, all told. */
const MOST_ALIASED = 250_000;

const CAUSES: Readonly<Partial<Record<ErrorCode, string>>> = {
  BAD_DQ_ESCAPE: 'unknown escape in double quotes; use single quotes, or write a backslash as \\\\',
  BAD_INDENT: 'the indentation is wrong, or a bracket is not closed',
  BAD_SCALAR_START: 'a value starts with a reserved character; put it in quotes',
  BLOCK_AS_IMPLICIT_KEY: 'the indentation is wrong, or a value that holds ": " needs quotes',
  MISSING_CHAR: 'a colon, comma, space or closing quote is missing',
  MULTILINE_IMPLICIT_KEY: 'a key lacks its colon and space, or the indentation is wrong',
  NON_STRING_KEY: 'a key must be text; a value that starts with "{" may need quotes',
  TAB_AS_INDENT: 'a tab is used as indentation; use spaces',
  TAG_RESOLVE_FAILED: 'unknown or misused tag; a value that starts with "!" needs quotes',
  UNEXPECTED_TOKEN: 'unexpected text; check the indentation and the quotes',
};

/** A value with the number of values in it and their depth, aliases expanded. */
interface Measured extends Parsed {
  readonly size: number;
  readonly height: number;
}

/** Reads one YAML document, with its anchors and merge keys. */
export function readYaml(text: string, file: string): Parsed {
  return new YamlReader(file).read(text);
}

class YamlReader {
  readonly #yaml = loadYaml();
  readonly #lines = new this.#yaml.LineCounter();
  readonly #file: string;
  /** An anchor has no value while its own node is being read. */
  readonly #anchors = new Map<string, Measured | undefined>();
  #aliased = 0;

  constructor(file: string) {
    this.#file = file;
  }

  read(text: string): Parsed {
    // The parser's own check for duplicate keys is quadratic.
    const options = { intAsBigInt: true, stringKeys: true, uniqueKeys: false };
    let top: Parsed | undefined;
    for (const document of new this.#yaml.Composer(options).compose(this.#tokens(text), true)) {
      const node = this.#contents(document);
      if (!node) continue;
      if (top) this.#refuse(node.range[0], 'a second document starts; give each its own file');
      top = checkTop(this.#file, this.#lineAt(node.range[0]), this.#convert(node));
    }
    return top ?? { value: {} };
  }

  /** Parses step by step, so as to stop at once where the nesting runs away. */
  *#tokens(text: string): Generator<CST.Token> {
    const parser = new this.#yaml.Parser(this.#lines.addNewLine);
    this.#lines.addNewLine(0);
    for (const lexeme of new this.#yaml.Lexer().lex(text)) {
      for (const token of parser.next(lexeme)) {
        if (token.type === 'error') this.#refuse(token.offset, CAUSES.UNEXPECTED_TOKEN!);
        yield token;
      }
      // The stack also holds the document and the current scalar.
      if (parser.stack.length > MAX_NESTING + 2) {
        throw tooDeep(this.#file, this.#lineAt(parser.offset));
      }
    }
    yield* parser.end();
  }

  #contents({ errors, warnings, contents }: Document.Parsed): ParsedNode | undefined {
    // A tag that is not understood is only a warning, and would be read as if it were not there.
    const problem = errors[0] ?? warnings.find(({ code }) => /TAG_|COLLECTION_TYPE/.test(code));
    if (problem) {
      const { code, pos } = problem;
      this.#refuse(pos[0], CAUSES[code] ?? code.toLowerCase().replaceAll('_', ' '));
    }
    const empty = !contents || (this.#yaml.isScalar(contents) && contents.value === null);
    return empty ? undefined : contents;
  }

  #convert(node: ParsedNode | null): Measured {
    if (!node) return { value: null, size: 1, height: 0 };
    if (this.#yaml.isAlias(node)) return this.#expand(node);
    if (node.anchor) this.#anchors.set(node.anchor, undefined);
    let result: Measured;
    if (this.#yaml.isScalar(node)) {
      result = { value: this.#scalar(node), size: 1, height: 0 };
    } else {
      result = this.#collection(node);
    }
    if (result.height > MAX_NESTING) throw tooDeep(this.#file, this.#lineAt(node.range[0]));
    // A node inside this one may have taken the name since.
    if (node.anchor && !this.#anchors.get(node.anchor)) this.#anchors.set(node.anchor, result);
    return result;
  }

  #scalar({ value, type, range }: Scalar.Parsed): unknown {
    if (typeof value === 'bigint') return exactInteger(value);
    // Meant as indentation or padding, it would move a key to the top or make text of a number.
    const slip =
      typeof value === 'string' &&
      type === 'PLAIN' &&
      invisibleIn(value.charAt(0) + value.slice(-1));
    if (slip) this.#refuse(range[0], `unquoted text starts or ends with ${slip}`);
    return value;
  }

  #collection(node: Exclude<ParsedNode, Alias.Parsed | Scalar.Parsed>): Measured {
    if (node.tag && /:(?:set|omap|pairs)$/.test(node.tag)) {
      this.#refuse(node.range[0], '!!set, !!omap and !!pairs are not supported; use a plain list');
    }
    const container = new Container(this.#file, this.#yaml.isMap(node) ? {} : []);
    let [size, height] = [1, 1];
    const measure = (child: ParsedNode | null): Measured => {
      const measured = this.#convert(child);
      size += measured.size;
      height = Math.max(height, measured.height + 1);
      return measured;
    };
    if (this.#yaml.isMap(node)) this.#fill(container, node, measure);
    else {
      for (const item of node.items) {
        container.add(undefined, this.#lineAt(item.range[0]), measure(item));
      }
    }
    return { value: container.value, keys: container.keys, size, height };
  }

  #fill(into: Container, map: YAMLMap.Parsed, read: (node: ParsedNode | null) => Parsed): void {
    const isMerge = (key: ParsedNode): boolean =>
      (key as Scalar).source === '<<' && (key as Scalar).type === 'PLAIN';
    let own: Set<string> | undefined;
    for (const { key, value } of map.items) {
      const name = String(this.#convert(key).value);
      if (!isMerge(key)) {
        into.add(name, this.#lineAt(key.range[0]), read(value));
        continue;
      }
      // A map's own keys win over merged ones, and of merged maps the first wins.
      own ??= new Set(map.items.map((pair) => String((pair.key as Scalar).value)));
      const merged = read(value);
      const many = Array.isArray(merged.value);
      (many ? (merged.value as unknown[]) : [merged.value]).forEach((source, index) => {
        if (!isPlainObject(source)) this.#refuse(key.range[0], '"<<" can only merge maps');
        const { keys } = many ? (merged.keys![index] as Parsed) : merged;
        for (const inherited of Object.keys(source)) {
          if (own!.has(inherited) || Object.hasOwn(into.keys, inherited)) continue;
          setOwn(into.value as PlainObject, inherited, source[inherited]);
          setOwn(into.keys, inherited, keys![inherited]);
        }
      });
    }
  }

  #expand({ source, range }: Alias.Parsed): Measured {
    const target = this.#anchors.get(source);
    if (!target && this.#anchors.has(source)) {
      const problem = 'An alias stands inside its own anchor. Remove the circular reference.';
      throw fileError('CYCLE', this.#file, this.#lineAt(range[0]), problem);
    }
    if (!target) {
      this.#refuse(range[0], 'an alias has no anchor; a value that starts with "*" needs quotes');
    }
    if ((this.#aliased += target.size) <= MOST_ALIASED) return target;
    const problem = `Its aliases expand to more than ${MOST_ALIASED} values. Use fewer.`;
    throw fileError('TOO_LARGE', this.#file, this.#lineAt(range[0]), problem);
  }

  #lineAt(offset: number): number {
    return this.#lines.linePos(offset).line;
  }

  #refuse(offset: number, cause: string): never {
    throw fileError('INVALID_FILE', this.#file, this.#lineAt(offset), `Invalid YAML: ${cause}.`);
  }
}
