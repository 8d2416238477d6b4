import fc from 'fast-check';

// Files as people write them, with the key that each line belongs to. Every value is distinct, so
// there is one right answer to which item of a list is which.

/**
 * A line has a whole value, or is part of the `frame` of a section or list: its key, a bracket or a
 * comment in it. Only the first kind may change when something beneath its key does.
 */
export interface Line {
  text: string;
  key: (string | number)[];
  frame?: boolean;
}

const NAMES = [
  'host',
  'port',
  'db',
  'poolSize',
  'on',
  'a b',
  'x.y',
  '80',
  '__proto__',
  'constructor',
];
const ENV_NAMES = {
  host: 'HOST',
  port: 'PORT',
  db: 'DB',
  poolSize: 'POOL_SIZE',
  constructor: 'CONSTRUCTOR',
};
export const namesFor = (format) => (format === 'env' ? Object.keys(ENV_NAMES) : NAMES);

export const isSection = (value) => Object.prototype.toString.call(value) === '[object Object]';
const isFilled = (value) => typeof value === 'object' && Object.keys(value ?? {}).length > 0;
const stepsOf = (value): [string | number, unknown][] =>
  Array.isArray(value) ? [...value.entries()] : Object.entries(value);

/** Makes choices from a list of numbers, which fast-check shrinks towards the first of each. */
export class Dice {
  #at = 0;
  #count = 100;
  constructor(private readonly rolls: number[]) {}
  below = (limit) => (this.rolls[this.#at++] ?? 0) % limit;
  pick = (...choices) => choices[this.below(choices.length)];
  fresh = () => this.#count++;
}

export const dice = fc.noBias(fc.array(fc.nat(719), { minLength: 400, maxLength: 400 }));

class Writer {
  readonly lines: Line[] = [];
  /** The keys whose text an alias or a merge reads, each with the key that reads it. */
  readonly shared: { anchor: Line['key']; reader: Line['key'] }[] = [];
  readonly #anchors: { name: string; key: Line['key']; value: unknown }[] = [];

  constructor(
    readonly format: string,
    readonly d: Dice,
  ) {}

  section(depth = 0) {
    const { pick, below, fresh } = this.d;
    const names = new Set(
      Array.from({ length: depth === 0 ? below(6) : 1 + below(3) }, () =>
        pick(...namesFor(this.format)),
      ),
    );
    const leaf = () =>
      this.format === 'env' ? `v${fresh()}` : pick(fresh(), `v${fresh()}`, fresh() + 0.5);
    const value = (level) => {
      const kind = level > 2 ? 'leaf' : pick('leaf', 'leaf', 'section', 'list', 'records');
      if (kind === 'section') return this.section(level + 1);
      if (kind === 'leaf' || this.format === 'env') return leaf();
      return Array.from({ length: below(4) }, () =>
        kind === 'list' ? value(level + 2) : this.section(level + 2),
      );
    };
    return Object.fromEntries([...names].map((name) => [name, value(depth)]));
  }

  #add(text, key, frame = false) {
    this.lines.push({ text, key, frame });
  }

  #note(mark = '#') {
    return this.d.pick(
      '',
      '',
      ` ${mark} note, "${this.d.fresh()}": ]`,
      `\t${mark}${this.d.fresh()}`,
      '  ',
    );
  }

  #between(indent, key, mark = '#') {
    const line = this.d.pick(null, null, null, '', `${indent}${mark} about ${this.d.fresh()}`);
    if (line !== null) this.#add(line, key, true);
  }

  #name(name) {
    const isBare = this.format !== 'json' && /^\w+$/.test(name) && this.d.below(4) < 3;
    return isBare
      ? name
      : this.format === 'json'
        ? `"${name}"`
        : this.d.pick(`"${name}"`, `'${name}'`);
  }

  #inline(value) {
    const { pick } = this.d;
    if (typeof value === 'number')
      return value % 1
        ? pick(`${value}`, `${value}0`)
        : this.format === 'json'
          ? `${value}`
          : pick(`${value}`, `0x${value.toString(16)}`);
    if (typeof value === 'string')
      return pick(
        ...[`"${value}"`, `'${value}'`, value].slice(0, { json: 1, toml: 2 }[this.format]),
      );
    const [pad, comma] = [pick('', ' '), pick(', ', ',', ' , ')];
    const entries = stepsOf(value)
      .map(([step, one]) => this.#lead(step) + this.#inline(one))
      .join(comma);
    return Array.isArray(value) ? `[${pad}${entries}${pad}]` : `{${pad}${entries}${pad}}`;
  }

  #lead(step) {
    if (typeof step === 'number') return '';
    return (
      this.#name(step) +
      (this.format === 'toml' ? this.d.pick(' = ', '=', '\t= ') : this.d.pick(': ', ' :  '))
    );
  }

  /** A value between brackets, on one line or on many. */
  bracketed(value, key, indent, lead, comma) {
    const { pick, below } = this.d;
    const mark = this.format === 'json' ? '//' : '#';
    if (typeof value !== 'object' || below(3) === 2)
      return this.#add(lead + this.#inline(value) + comma + this.#note(mark), key);
    const [open, close] = Array.isArray(value) ? '[]' : '{}';
    const inner = indent + (this.format === 'yaml' ? pick('  ', ' ') : pick('  ', '\t', '     '));
    const lastComma = pick('', ',');
    this.#add(lead + open + this.#note(mark), key, true);
    stepsOf(value).forEach(([step, one], at, all) => {
      this.#between(inner, key, mark);
      if (this.format === 'json' && below(8) === 7) this.#add(`${inner}/* a, */`, key, true);
      this.bracketed(
        one,
        [...key, step],
        inner,
        inner + this.#lead(step),
        at < all.length - 1 ? ',' : lastComma,
      );
    });
    this.#add(indent + close + comma, key, true);
  }

  json(value) {
    this.#between('', [], '//');
    if (isFilled(value) || this.d.below(2)) this.bracketed(value, [], '', '', '');
  }

  /** It also puts into `value` what its aliases and merges read. */
  yaml(value, key: Line['key'] = [], indent = '', dash = '') {
    const { pick, below, fresh } = this.d;
    const steps = stepsOf(value);
    const base =
      !Array.isArray(value) &&
      !dash &&
      below(3) === 2 &&
      this.#anchors.findLast((one) => isSection(one.value));
    if (base) {
      this.#add(`${indent}<<: ${pick(`*${base.name}`, `[*${base.name}]`)}`, key, true);
      this.shared.push({ anchor: base.key, reader: key });
      for (const [name, one] of Object.entries(base.value as object))
        if (!Object.hasOwn(value, name)) put(value, name, one);
    }
    steps.forEach(([step, one], at) => {
      const [here, isItem] = [[...key, step], typeof step === 'number'];
      if (at > 0 || !dash) this.#between(indent, key);
      let lead =
        ((at === 0 && dash) || indent) + (isItem ? '-' : `${this.#name(step)}${pick(':', ' :')}`);
      const alias = !isItem && below(8) === 7 && this.#anchors.at(-1);
      if (alias) {
        put(value, step, alias.value);
        this.shared.push({ anchor: alias.key, reader: here });
        return this.#add(`${lead} *${alias.name}${this.#note()}`, here);
      }
      const anchor = below(5) === 4 ? `a${fresh()}` : '';
      if (anchor) lead += ` &${anchor}`;
      const deeper = indent + pick('  ', ' ', '     ');
      if (typeof one === 'string' && below(4) === 3) {
        const [header, end] = pick(['|', '\n'], ['>-', ''], ['|-', '']);
        put(value, step, (one = `${one}${header[0] === '|' ? '\n' : ' '}# more${end}`));
        for (const text of [
          `${lead} ${header}${this.#note()}`,
          `${deeper}${one.split(/\s/)[0]}`,
          `${deeper}# more`,
        ])
          this.#add(text, here);
      } else if (!isFilled(one) || below(4) === 3) {
        this.bracketed(one, here, `${indent} `, `${lead} `, '');
      } else if (isItem && !anchor && isSection(one) && below(4) < 3) {
        this.yaml(one, here, `${indent}  `, `${lead} `);
      } else {
        this.#add(lead + this.#note(), here, true);
        this.yaml(one, here, Array.isArray(one) && !isItem ? pick(deeper, indent) : deeper);
      }
      if (anchor) this.#anchors.push({ name: anchor, key: here, value: one });
    });
  }

  toml(value, key: Line['key'] = []) {
    const { pick, below } = this.d;
    const tables: [Line['key'], unknown][] = [];
    const dotted = (steps) =>
      steps
        .filter((step) => typeof step === 'string')
        .map((name) => this.#name(name))
        .join(pick('.', ' . '));
    const indent = pick('', '  ', '\t');
    const visit = (section, via) => {
      for (const [name, one] of Object.entries(section)) {
        const here = [...key, ...via, name];
        const mayBeTable = isFilled(one) && (isSection(one) || (one as unknown[]).every(isSection));
        const form = mayBeTable ? pick('table', 'table', 'dotted', 'inline') : 'inline';
        if (form === 'table') tables.push([here, one]);
        else if (form === 'dotted' && isSection(one)) visit(one, [...via, name]);
        else {
          this.#between(indent, key);
          this.bracketed(
            one,
            here,
            indent,
            `${indent}${dotted([...via, name])}${pick(' = ', '=')}`,
            '',
          );
        }
      }
    };
    visit(value, []);
    for (const [here, one] of tables) {
      for (const [path, table] of Array.isArray(one)
        ? one.map((item, at) => [[...here, at], item])
        : [[here, one]]) {
        this.#between('', key);
        const header = this.lines.length;
        this.#add(
          (Array.isArray(one) ? `[[${dotted(here)}]]` : `[ ${dotted(here)}]`) + this.#note(),
          path,
          true,
        );
        this.toml(table, path);
        // A table that has only subtables needs no header.
        if (!Array.isArray(one) && this.lines[header + 1]?.text.startsWith('[') && below(2))
          this.lines.splice(header, 1);
      }
    }
  }

  env(value, key: string[] = []) {
    const { pick, fresh } = this.d;
    for (const [name, one] of Object.entries(value)) {
      const here = [...key, name];
      if (isSection(one)) {
        this.env(one, here);
        continue;
      }
      this.#between('', []);
      if (pick(false, false, true))
        this.#add(`OTHER_${fresh()}=${pick('a#b', '"x" # y', '${HOME}')}`, [], true);
      const quote = pick('', '"', "'", '`');
      if (quote && pick(false, false, true)) put(value, name, `${one}\nAPP_NOT=${fresh()}`);
      const head = `${pick('', 'export ', '  ')}APP_${here.map((step) => ENV_NAMES[step]).join('__')}${pick('=', ' = ', ': ')}`;
      for (const text of `${head}${quote}${value[name]}${quote}${this.#note()}`.split('\n'))
        this.#add(text, here);
    }
  }
}

function put(object, name, value) {
  Object.defineProperty(object, name, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/** A file in `format`: what it reads as, and its lines with their endings. */
export function fileIn(format, d: Dice) {
  const writer = new Writer(format, d);
  const value = writer.section();
  writer[format](value);
  const endings = d.pick(['\n'], ['\r\n'], ['\n', '\r\n']);
  const lines = writer.lines.map((line) => ({ ...line, text: line.text + d.pick(...endings) }));
  if (lines.length > 0 && d.below(4) === 3)
    lines.at(-1).text = lines.at(-1).text.replace(/\r?\n/, '');
  return { value, lines, shared: writer.shared, mark: d.pick('', '\ufeff') };
}
