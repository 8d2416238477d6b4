import { checkType } from '../core/arguments.js';
import { Dict } from '../core/dict.js';
import { invalidArgument, ScopesError, showPath } from '../core/errors.js';
import { keysOf, type ObjectLike } from '../core/keyed.js';
import { shapeOf } from '../core/shape.js';
import { ABSENT, isReference } from '../core/values.js';
import { fromText } from './env-values.js';
import { invalidType } from './errors.js';
import { fold, isPosition } from './keys.js';
import type { Origins } from './origins.js';
import type { Parts } from './parts.js';
import { parseArrayRules } from './patterns.js';
import { childOf, readIn, showKey, writeIn } from './tree.js';

/** How the names of variables become keys. */
export interface EnvOptions {
  /** Only variables that start with this count, and it is no part of the key. Default `''`. */
  readonly prefix?: string;
  /** What stands between the segments of a key. Default `'__'`. */
  readonly separator?: string;
}

/** {@link EnvOptions}, checked and complete. */
export type Naming = Required<EnvOptions>;

/** The naming that `options` ask for. What they leave out is as in `usual`. */
export function namingOf(options: EnvOptions, usual?: Naming | null): Naming {
  const { prefix = usual?.prefix ?? '', separator = usual?.separator ?? '__' } = options;
  if (checkType('separator', separator, 'string') === '') {
    throw invalidArgument('separator', 'one character or more', separator);
  }
  return Object.freeze({ prefix: checkType('prefix', prefix, 'string'), separator });
}

/** One variable, with its place if a file gave it. */
export interface Variable {
  readonly name: string;
  readonly text: string;
  readonly file?: string;
  readonly line?: number;
}

const MOST_SEGMENTS = 64;

/** The variables of an object like `process.env`. */
export function variablesOf(env: Readonly<Record<string, string | undefined>>): Variable[] {
  if (!isReference(env) || Symbol.iterator in env) {
    throw invalidType('The environment', 'an object like process.env', env);
  }
  return Object.entries(env).flatMap(([name, text]) => (text === undefined ? [] : { name, text }));
}

// The text of a variable is never quoted, since it may be a secret that nobody has declared.
function refuse({ name, file, line }: Variable, problem: string, key?: unknown): ScopesError {
  const where = file === undefined ? '' : `${file}:${line}: `;
  const fields = { variable: name, ...(!!key && { key }), ...(where && { file, line }) };
  return new ScopesError('INVALID_ENV', `${where}The variable ${name} ${problem}.`, fields);
}

/** `POOL_SIZE` as `poolSize`. A name with a small letter in it was spelt on purpose, and stays. */
function newKey(name: string): string {
  if (name !== name.toUpperCase()) return name;
  return name.toLowerCase().replace(/(?<=[^_])_([^_])/gu, (_, next: string) => next.toUpperCase());
}

/** Finds the keys that variables stand for. Each object's keys are folded once. */
class Matcher {
  readonly #view: ObjectLike;
  readonly #spellings = new Map<string, Map<string, string[]>>();

  constructor(view: ObjectLike) {
    this.#view = view;
  }

  pathOf(variable: Variable, names: readonly string[]): string[] {
    const path: string[] = [];
    let node: unknown = this.#view;
    for (const name of names) {
      const key = this.#keyIn(node, path, name, variable);
      path.push(key);
      node = childOf(node, key);
    }
    return path;
  }

  #keyIn(node: unknown, path: string[], name: string, variable: Variable): string {
    const shown = (...more: string[]): string => showKey(this.#view, [...path, ...more]);
    if (Array.isArray(node)) {
      if (isPosition(name) && Number(name) < node.length) return name;
      const problem = `names no item of ${shown()}, an array of ${node.length}. Give the whole array as JSON`;
      throw refuse(variable, problem, path);
    }
    const isObject = shapeOf(node) === 'object';
    if (!isObject && node !== ABSENT && node !== null && node !== undefined) {
      throw refuse(variable, `reaches beneath ${shown()}, which is not an object`, path);
    }
    const id = JSON.stringify(path);
    let spellings = this.#spellings.get(id);
    if (!spellings) {
      this.#spellings.set(id, (spellings = new Map<string, string[]>()));
      for (const key of isObject ? keysOf(node as ObjectLike) : []) {
        spellings.set(fold(key), [...(spellings.get(fold(key)) ?? []), key]);
      }
    }
    const keys = spellings.get(fold(name)) ?? [newKey(name)];
    spellings.set(fold(name), keys);
    if (keys.length === 1) return keys[0]!;
    const choices = keys.map((key) => shown(key)).join(' or ');
    throw refuse(variable, `could mean ${choices}. Rename one of these keys`, path);
  }
}

/** The parts of the layer that `variables` make over `view`. */
export function envLayer(
  variables: readonly Variable[],
  view: ObjectLike,
  naming: Naming,
): Pick<Parts, 'values' | 'origins' | 'arrays' | 'naming'> {
  const { prefix, separator } = naming;
  const matcher = new Matcher(view);
  const claims = new Map<string, { variable: Variable; whole: boolean }>();
  const edited: [string[], 'replace'][] = [];
  let values: unknown = Dict.EMPTY;
  let origins: unknown = Dict.EMPTY;

  /** Refuses two variables for one key, or for a key and its parent. */
  function claim(variable: Variable, path: string[]): void {
    path.forEach((_, at) => {
      const [id, whole] = [JSON.stringify(path.slice(0, at + 1)), at === path.length - 1];
      const rival = claims.get(id);
      if (!rival) claims.set(id, { variable, whole });
      else if (whole ? !rival.whole || rival.variable.text !== variable.text : rival.whole) {
        const shown = showPath(path.slice(0, at + 1));
        throw refuse(variable, `and ${rival.variable.name} both set ${shown}. Keep one`, path);
      }
    });
  }

  for (const variable of variables) {
    const { name, text, line } = variable;
    if (!name.startsWith(prefix)) continue;
    if (typeof text !== 'string') throw refuse(variable, 'must be text');
    const names = name.slice(prefix.length).split(separator).filter(Boolean);
    if (names.length === 0) throw refuse(variable, 'names no key');
    if (names.length > MOST_SEGMENTS) throw refuse(variable, `has over ${MOST_SEGMENTS} segments`);
    const path = matcher.pathOf(variable, names);
    claim(variable, path);

    const read = fromText(text, readIn(view, path));
    if ('expected' in read) {
      throw refuse(variable, `sets ${showKey(view, path)}, so it must be ${read.expected}`, path);
    }
    // A layer gives whole arrays. One with an item changed must not be joined to its original.
    const depth = path.findIndex((_, at) => Array.isArray(readIn(view, path.slice(0, at))));
    const array = path.slice(0, depth);
    if (depth > 0 && readIn(values, array) === ABSENT) {
      values = writeIn(values, array, readIn(view, array));
      edited.push([array, 'replace']);
    }
    values = writeIn(values, path, read.value);
    const place = path.flatMap((key) => ['keys', key]);
    origins = writeIn(origins, place, { variable: name, ...(line !== undefined && { line }) });
  }
  const arrays = parseArrayRules(edited);
  return { values: values as Dict, origins: origins as Origins, arrays, naming };
}
