import type { Scalar } from 'yaml';
import { isPlainObject, tagOf } from '../../../../core/values/values.js';
import { loadYaml } from '../../formats/parsers.js';
import { hang } from './layout.js';
import { Merge, Verbatim, type Context } from './outline.js';
import { isPrintable, numeral, quoted } from './scalars.js';

/** Formats new values so that YAML 1.1 and 1.2 read them alike. */
export class YamlValues {
  constructor(
    private readonly context: Context,
    /** The indentation of one level. */
    readonly step: string,
  ) {}

  /** `key: value`, or a list item if `names` is empty. In block style it may take several lines. */
  entry(names: readonly string[], value: unknown, isFlow: boolean): string {
    const key = names.length > 0 && this.#text(this.context.keyFor(names), true);
    const block = isFlow ? undefined : this.block(value);
    if (block && key) return key + hang(`:\n${block}`, this.step);
    const text = block ?? this.inline(value, isFlow);
    return key ? `${key}: ${text}` : isFlow ? text : `- ${hang(text, '  ')}`;
  }

  /** A map or list in block style. It is `undefined` for a scalar or an empty collection. */
  block(value: unknown): string | undefined {
    return this.#entries(value, false)?.join('\n') || undefined;
  }

  /** `value` on one line. Text keeps the `style` of the text that it replaces, if it can. */
  inline(value: unknown, isFlow: boolean, style?: Scalar.Type): string {
    if (value instanceof Verbatim) return value.text;
    if (typeof value === 'string') return this.#text(value, isFlow, style);
    if (typeof value === 'number') return this.#number(value);
    if (tagOf(value) === 'Date') return `!!timestamp ${(value as Date).toISOString()}`;
    const entries = this.#entries(value, true)?.join(', ');
    if (entries === undefined) return String(value);
    return Array.isArray(value) ? `[${entries}]` : entries ? `{ ${entries} }` : '{}';
  }

  #entries(value: unknown, isFlow: boolean): string[] | undefined {
    if (Array.isArray(value)) return value.map((item) => this.entry([], item, isFlow));
    if (value instanceof Merge)
      return [`<<: ${value.alias.text}`, ...this.#entries(value.own, isFlow)!];
    if (!isPlainObject(value)) return undefined;
    return Object.entries(value).map(([name, one]) => this.entry([name], one, isFlow));
  }

  #text(text: string, isFlow: boolean, style?: Scalar.Type): string {
    if (style === 'QUOTE_DOUBLE' || !isPrintable(text)) return quoted(text);
    if (style === 'QUOTE_SINGLE') return `'${text.replaceAll("'", "''")}'`;
    // The loader refuses an invisible space at either end, and `=` and `<<` are types in YAML 1.1.
    const isRisky =
      /^(?:=|<<)$|[^\S ]|[\u200b\u2060]/.test(text) || (isFlow && /[,:?[\]{}]/.test(text));
    const plain = loadYaml().stringify(text, { compat: 'yaml-1.1', lineWidth: 0 });
    return !isRisky && plain === `${text}\n` ? text : quoted(text);
  }

  #number(number: number): string {
    // Keep `1.20` as typed. If a weaker file has a string at this key, the loader reads the digits
    // as a string, and `1.2` would be a different one.
    const typed = this.context.numeral ?? '';
    if (/^\d+(?:\.\d+)?$/.test(typed) && Number(typed) === number) return typed;
    if (Number.isFinite(number)) return numeral(number);
    return Number.isNaN(number) ? '.nan' : number < 0 ? '-.inf' : '.inf';
  }
}
