import { ScopesError } from 'immutable-scopes';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

// Most tests ask only for an error's code. This file checks the rest of every `ScopesError` that any
// test provokes: it has the fields that its type promises, and its message has no holes.

const source = readFileSync(join(__dirname, '../../lib/core/error-fields.ts'), 'utf8');

/** For each code, the fields that its type does not mark as optional. */
const PROMISED = new Map(
  Array.from(source.matchAll(/^ {2}([A-Z_]+): (.*&\n)*.*/gm), ([declaration, code]) => [
    code,
    declaration.match(/(?<=[{;] )\w+(?=:)/g) ?? [],
  ]),
);

/** What an empty or missing piece leaves behind in a message. */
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

// `super()` looks its class up at each call, so this sees every error as it is made.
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
