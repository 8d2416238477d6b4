import { ScopesError } from 'immutable-scopes';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

// Most tests ask only for an error's code. This file checks the rest of every `ScopesError` that any
// test provokes: it has the fields that its type promises, and no piece of its message is missing.

const source = readFileSync(join(__dirname, '../../lib/core/error-fields.ts'), 'utf8');

/** For each code, the fields that its type does not mark as optional. */
const PROMISED = new Map(
  Array.from(source.matchAll(/^ {2}([A-Z_]+): (.*&\n)*.*/gm), ([declaration, code]) => [
    code,
    declaration.match(/(?<=[{;] )\w+(?=:)/g) ?? [],
  ]),
);

/** A hole is what a missing piece leaves in a message, such as the two spaces in "must be  but got". */
const HOLE = /^[\s,]|^\.\s|^$|\s$|\S {2}|[\w"] [.,:](\s|$)|[.:] \.(\s|$)|\[object Object\]/;

function faultsOf(error) {
  if (!PROMISED.has(error.code)) return ['has an unknown code'];
  const faults = PROMISED.get(error.code)
    .filter((field) => !(field in error))
    .map((field) => `lacks the field ${field}`);
  if (error.argument === '') faults.push('names no argument');
  // Quoted text comes from the test, and so may hold anything.
  if (HOLE.test(error.message.replace(/"(\\.|[^"\\])*"/g, '"x"'))) faults.push('has a hole');
  return faults;
}

// The library has no hook for its errors, so `ScopesError` is given a new parent class. Its constructor
// calls `super()`, which now records the error.
const made = [];
Object.setPrototypeOf(
  ScopesError,
  class extends Error {
    constructor(...args) {
      super(...args);
      made.push(this);
    }
  },
);

afterEach(() => {
  const faults = made
    .splice(0)
    .flatMap((error) => faultsOf(error).map((fault) => `${error.code} ${fault}: ${error.message}`));
  if (faults.length > 0) throw new Error([...new Set(faults)].join('\n'));
});
