import fc from 'fast-check';

/** Keys that other libraries drop or misread; `aa` and `bB` have one hash. */
export const AWKWARD_KEYS = ['__proto__', 'constructor', 'length', 'size', '', '0', 'aa', 'bB'];

/** Mostly a few keys, so that edits meet; at times enough to pass Immutable's node sizes. */
export const key = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom('a', 'b', 'c') },
  { weight: 2, arbitrary: fc.constantFrom(...AWKWARD_KEYS) },
  { weight: 1, arbitrary: fc.nat(60).map((n) => `k${n}`) },
);

export const scalar = fc.oneof(fc.nat(5), fc.constantFrom(undefined, null, NaN, '', 'x', false));

/** Pairs, usually a few and at times dozens. */
export const entriesOf = (value) =>
  fc.oneof(
    { weight: 5, arbitrary: fc.array(fc.tuple(key, value), { maxLength: 4 }) },
    {
      weight: 1,
      arbitrary: fc
        .array(value, { minLength: 9, maxLength: 50, size: 'max' })
        .map((values) => values.map((item, n) => [`k${n}`, item])),
    },
  );

export const entries = entriesOf(scalar);

/** Steps for {@link runVersions}: which earlier version to take, and what to do to it. */
export const scriptOf = (operation, maxLength = 30) =>
  fc.array(fc.tuple(fc.option(fc.nat(), { freq: 2 }), operation), { maxLength, size: 'max' });

/**
 * Applies each operation to the latest version or to any earlier one, and returns every version.
 * A version is whatever `apply` makes of it, such as a value beside its model.
 */
export function runVersions(first, script, apply) {
  const versions = [first];
  for (const [pick, operation] of script) {
    versions.push(apply(versions.at(pick === null ? -1 : pick % versions.length), operation));
  }
  return versions;
}
