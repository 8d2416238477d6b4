import { LeveledMap } from 'immutable-scopes';
import { replay } from './replay';

const DETAILS = {
  KEY_CHAIN_EMPTY: () => ({}),
  KEY_TOO_MANY: () => ({}),
  KEY_NOT_EXIST: ({ level, key }) => ({ detail: { level, key } }),
  KEY_CHAIN_INCORRECT: ({ level, key, parent }) => ({ detail: { level, key, parent } }),
};

const entry = ({ parent, value }) => ({ parent: parent ?? null, value });
const generations = (descendants) => descendants.toArray().map((map) => Object.fromEntries(map));

// What the original returns from these is read here from the version before the write.
const GIVE_OLD_VALUES = ['insert', 'insert_many', 'replace', 'replace_entry'];

// Each gives the next version and the result.
const OPERATIONS = {
  new: () => [LeveledMap.empty()],
  get: (map, { chain, start }) => [map, map.get(chain, start)],
  get_entry: (map, { chain, start }) => [map, entry(map.getEntry(chain, start))],
  replace: (map, { chain, start, value }, reshapes) => [
    !map.has(chain, start) && reshapes('missing-entry')
      ? map
      : map.update(chain, () => value, start),
    map.get(chain, start),
  ],
  replace_entry: (map, { chain, start, value }) => [
    map.update(chain, () => value, start),
    entry(map.getEntry(chain, start)),
  ],
  insert: (map, { chain, value }) => [map.set(chain, value), map.get(chain)],
  insert_many: (map, { chain, start, entries }) => [
    map.setAll(chain, entries, start),
    Object.fromEntries(
      Object.keys(entries)
        .filter((key) => map.has([...chain, key], start))
        .map((key) => [key, map.get([...chain, key], start)]),
    ),
  ],
  remove: (map, { chain, start }, reshapes) => {
    const taken =
      !map.has(chain, start) && reshapes('missing-entry') ? undefined : map.take(chain, start);
    const result = taken && { value: taken.value, descendants: generations(taken.descendants) };
    return [map.delete(chain, start), result];
  },
  remove_entry: (map, { chain, start }) => {
    const taken = map.take(chain, start);
    return [taken.map, { ...entry(taken), descendants: generations(taken.descendants) }];
  },
  prune: (map, { chain, start }) => {
    const taken = map.take(chain, start);
    return [taken.map, entry(taken)];
  },
  keys: (map, { level }) => {
    const keys = map.keys(level);
    return [map, keys && Object.fromEntries(keys.map((children) => [...children].sort()))];
  },
};

replay('leveled-hash-map', ({ steps }, reshapes) => {
  let map;
  for (const step of steps) {
    const { expect: _expect, error: _error, detail: _detail, ...call } = step;
    let actual;
    try {
      const [next, result] = OPERATIONS[step.op](map, step, reshapes);
      map = next;
      const withheld = GIVE_OLD_VALUES.includes(step.op) && !reshapes('write-result');
      actual = { expect: withheld ? null : (result ?? null) };
    } catch (error) {
      if (!Object.hasOwn(DETAILS, error.code)) throw error;
      actual = { error: error.code.toLowerCase(), ...DETAILS[error.code](error) };
    }
    expect({ ...call, ...actual }).toEqual(step);
  }
});
