import {
  pathIn,
  Scales,
  WEIGHTS,
  type DottedKey,
  type OriginNode,
  type Parsed,
} from '../../../config/loading/loading.js';
import { showPath } from '../../../core/errors.js';
import { isPlainObject, listAt } from '../../../core/values/values.js';
import { Container, entryOf, lineOf } from './document.js';
import { duplicateKey, fileError, MAX_NESTING, tooDeep } from './file-errors.js';

// Keys such as `db.host`, which Spring, Elasticsearch and others read as paths.

/**
 * Finds the keys that contain `.` or `[`, except inside arrays. `isPath` says whether the file
 * reads such keys as paths. O(size).
 */
export function dottedKeysIn(document: Parsed, isPath: boolean): DottedKey[] {
  const found: DottedKey[] = [];
  (function visit(parsed: Parsed, parent: readonly string[], inherited?: number): void {
    for (const [name, value] of Object.entries(parsed.value as object)) {
      const isDotted = /[.[]/.test(name);
      if (!isDotted && !isPlainObject(value)) continue;
      const line = lineOf(parsed, name) ?? inherited;
      if (isDotted) found.push({ parent, name, line, isPath });
      const key = [...parent, ...(isPath ? pathIn(name) : [name])];
      if (isPlainObject(value)) visit(entryOf(parsed, name), key, line);
    }
  })(document, []);
  return found;
}

/** A value to place in the result. `rest` is the part of its path that is still to be followed. */
interface Assignment {
  readonly rest: readonly string[];
  readonly parsed: Parsed;
  readonly line: number | undefined;
}

/**
 * Expands dotted keys at any depth: `{ 'db.host': a, db: { port: b } }` becomes `{ db: { host: a,
 * port: b } }`.
 */
export function withPaths(document: Parsed, file: string): Parsed {
  const scales = new Scales(file);

  function assignmentsIn({ parsed, line }: Assignment): Assignment[] {
    return Object.keys(parsed.value as object).map((name) => ({
      rest: pathIn(name),
      parsed: entryOf(parsed, name),
      line: lineOf(parsed, name) ?? line,
    }));
  }

  /** Merges the assignments that lead to `path` into one value. Throws if they conflict. */
  function joined(entries: readonly Assignment[], path: readonly string[]): Parsed {
    const [first, second] = entries as [Assignment, Assignment?];
    if (path.length > MAX_NESTING) throw tooDeep(file, first.line);
    const leaf = entries.find(
      ({ rest, parsed }) => rest.length === 0 && !isPlainObject(parsed.value),
    );
    if (leaf && second) {
      const later = leaf === first ? second : leaf;
      if (later.rest.length === first.rest.length)
        throw duplicateKey(file, later.line, path.join('.'), first.line);
      const problem = `${showPath(path)} is given both a value and keys. Write a name that has a dot as ["a.b"].`;
      throw fileError('INVALID_FILE', file, later.line, problem);
    }
    if (leaf && !Array.isArray(leaf.parsed.value)) return leaf.parsed;

    scales.open();
    const byName = new Map<string, Assignment[]>();
    for (const entry of entries.flatMap((one) =>
      one.rest.length > 0 ? one : assignmentsIn(one),
    )) {
      if (entry.rest.length > MAX_NESTING) throw tooDeep(file, entry.line);
      scales.add(WEIGHTS.item);
      listAt(byName, entry.rest[0]!).push({ ...entry, rest: entry.rest.slice(1) });
    }
    const container = new Container(file, leaf ? [] : {});
    for (const [name, inner] of byName) {
      scales.entry(name);
      const { value, keys, spelling } = joined(inner, [...path, name]);
      const line = inner[0]!.line;
      const origin: OriginNode = keys ? { ...(line && { line }), keys } : (line ?? {});
      container.put(name, value, origin, spelling);
    }
    return container;
  }
  return joined([{ rest: [], parsed: document, line: undefined }], []);
}
