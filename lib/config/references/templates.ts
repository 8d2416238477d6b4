import { Dict } from '../../core/values/dict.js';
import type { Steps } from '../keys/keys.js';
import { mapChildren } from '../keys/stored-values.js';

// The syntax of references. A *template* is a text with `${` in it.

/** `${name}`, `${env:name}`, or either with an operator and the text after it. */
export interface Reference {
  readonly name: string;
  readonly isVariable: boolean;
  /**
   * Present if it is in a `.env` file. It is `'own'` if it names its own variable, as in `A=${A}`.
   */
  readonly inDotenv?: 'own' | 'other';
  /** `:-`, or in a `.env` file any of Compose's: `-`, `:+`, `+`, `:?` and `?`. */
  readonly operator?: string;
  readonly fallback?: Pieces;
}

/** A parsed template. A string piece is never empty, and never next to another. */
export type Pieces = readonly (string | Reference)[];

/** A template, with the key that it lies at. */
export type Template = readonly [key: Steps, text: string];

/** How deep fallbacks may nest. */
const MAX_FALLBACKS = 32;

/** What a shell takes for the name of a variable. */
const VARIABLE = /^[A-Za-z_]\w*$/;

/** Whether `reference` reads a variable, if there is one of its name. */
export function mayBeVariable({ name, isVariable, inDotenv }: Reference): boolean {
  return isVariable || (!!inDotenv && VARIABLE.test(name));
}

/** Whether `pieces` have a reference from a `.env` file. Their result is typed as a variable is. */
export function areOfDotenv(pieces: Pieces = []): boolean {
  return pieces.some((piece) => typeof piece !== 'string' && piece.inDotenv);
}

/**
 * The value of the variable `name` of a `.env` file, with each reference marked as being from there:
 * `${A}` becomes `${.env:A}`, or `${.own:A}` in the variable `A`. So a reference keeps its meaning
 * wherever it is copied to.
 */
export function markedAsDotenv(value: unknown, name: string): unknown {
  return replaceTemplates(value, (text) =>
    text.replace(/\$\$\{|\$\{(?=(?:env:)?\s*(\w*))/g, (mark, named?: string) =>
      named === undefined ? mark : named === name ? '${.own:' : '${.env:',
    ),
  );
}

/** Whether `value` is a text that expanding has to look at. */
export function isTemplate(value: unknown): value is string {
  return typeof value === 'string' && value.includes('${');
}

/** The pieces of `text`, or `undefined` if a reference in it is not closed or has no name. O(length). */
export function parseTemplate(text: string): Pieces | undefined {
  const mark = /\$\$\{|\$\{|[{}]/g;
  const head = /(env:)?((?:\["(?:[^"\\]|\\.){0,999}"\]|[^{}:]|:(?!-)){1,999})(:-|\})/y;
  const origin = /(?:\.(env|own):)?/y;
  // Compose's operators. `${A-x}` has the fallback `x`, but `${a-x}` is a key with a hyphen, so
  // only a name in capitals ends at a bare `-`.
  const composeHead = /()([A-Za-z_]\w*(?=:?[+?])|[A-Z_][A-Z\d_]*(?=-))(:?[-+?])/y;
  let at = 0;

  function piecesAt(depth: number): Pieces | undefined {
    const pieces: (string | Reference)[] = [];
    let [literal, open] = ['', 0];
    for (;;) {
      mark.lastIndex = at;
      const { 0: found = '', index = text.length } =
        mark.exec(text) ?? ({} as Partial<RegExpExecArray>);
      literal += text.slice(at, index);
      at = index + found.length;
      if (found === '' && depth > 0) return undefined;
      // In a fallback braces go in pairs, so that it can be JSON.
      const ends = found === '' || (found === '}' && depth > 0 && open-- === 0);
      if (!ends && found !== '${') {
        literal += found === '$${' ? '${' : found;
        if (found !== '}') open++;
        continue;
      }
      if (literal) pieces.push(literal);
      if (ends) return pieces;
      const reference = referenceAt(depth);
      if (!reference) return undefined;
      pieces.push(reference);
      literal = '';
    }
  }

  function referenceAt(depth: number): Reference | undefined {
    const [marked, from] = matchAt(origin)!;
    at += marked.length;
    const [all, env, spelt = '', end] = (from ? matchAt(composeHead) : null) ?? matchAt(head) ?? [];
    const name = spelt.trim();
    if (!all || name === '' || name === 'env:' || depth === MAX_FALLBACKS) return undefined;
    at += all.length;
    const inDotenv = from ? (from === 'own' ? 'own' : 'other') : undefined;
    if (end === '}') return { name, isVariable: !!env, inDotenv };
    const fallback = piecesAt(depth + 1);
    return fallback && { name, isVariable: !!env, inDotenv, operator: end, fallback };
  }

  function matchAt(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(text);
  }

  return piecesAt(0);
}

/** The reference, if `pieces` are exactly one reference and nothing else. */
export function soleReference(pieces: Pieces = []): Reference | undefined {
  return pieces.length === 1 && typeof pieces[0] !== 'string' ? pieces[0] : undefined;
}

/** Whether `name` looks like `DB_HOST`, and so more like a variable than a key. */
export function isInCapitals(name: string): boolean {
  return /^[A-Z][A-Z\d_]*$/.test(name);
}

/** The references among `pieces`, and those in their fallbacks. */
export function referencesIn(pieces: Pieces = []): Reference[] {
  return pieces.flatMap((piece) =>
    typeof piece === 'string' ? [] : [piece, ...referencesIn(piece.fallback)],
  );
}

/** The names of the variables that the templates in a stored value may read. */
export function variablesIn(value: unknown): string[] {
  const references = templatesIn(value).flatMap(([, text]) => referencesIn(parseTemplate(text)));
  return references.filter(mayBeVariable).map(({ name }) => name);
}

/** The templates in a stored value that lies at `key`, each with its own key. O(size). */
export function templatesIn(value: unknown, key: Steps = []): Template[] {
  const found: Template[] = [];
  replaceTemplates(value, (text, at) => (found.push([at, text]), text), key);
  return found;
}

/** A stored value with each template replaced, or left out for `ABSENT`. The rest is shared. */
export function replaceTemplates(
  value: unknown,
  by: (text: string, key: Steps) => unknown,
  key: Steps = [],
): unknown {
  const path = [...key];
  function visit(node: unknown): unknown {
    if (isTemplate(node)) return by(node, [...path]);
    return mapChildren(node, (child, step) => {
      path.push(step);
      const result = visit(child);
      path.pop();
      return result;
    });
  }
  return visit(value);
}

const escapedDicts = /* @__PURE__ */ new WeakMap<Dict, unknown>();

/**
 * `value` with each `${` escaped, so that it expands to itself. The result for a Dict is cached.
 */
export function escaped(value: unknown): unknown {
  if (isTemplate(value)) return value.replaceAll('${', () => '$${');
  if (!(value instanceof Dict)) return mapChildren(value, escaped);
  if (!escapedDicts.has(value)) escapedDicts.set(value, mapChildren(value, escaped));
  return escapedDicts.get(value);
}
