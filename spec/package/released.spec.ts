import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import * as main from 'immutable-scopes';
import * as node from 'immutable-scopes/node';
import { consumerFolder, typeErrors } from '../support/consumer';
import names from './released/names.json';

describe('a program written against 1.0.0', () => {
  const folder = consumerFolder();
  let errors;

  beforeAll(() => {
    cpSync(join(__dirname, 'released'), folder, { recursive: true });
    const flags = '--module nodenext --skipLibCheck --exactOptionalPropertyTypes --noEmit false';
    errors = typeErrors(folder, ['program.mts'], flags);
  });

  test('compiles against the published declarations', () => {
    expect(errors).toEqual([]);
  });

  test('gets the results that it got then', () => {
    const options = { cwd: folder, encoding: 'utf8' };
    const { status, stdout, stderr } = spawnSync(process.execPath, ['program.mjs'], options);
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: 'done\n', stderr: '' });
  });
});

/** Those of the space-separated `members` that `holder` does not have. */
function lacking(holder, members) {
  const keyOf = (member) => (member === '@@iterator' ? Symbol.iterator : member);
  return members?.split(' ').filter((member) => !(keyOf(member) in holder)) ?? [];
}

/** An error's members are fields, so its prototype does not show them. */
const instanceOf = (type) =>
  type === main.ScopesError ? new type('ABORTED', 'Stopped.') : type.prototype;

// names.json was made from the declarations of 1.0.0, and is never made again.
test.each([
  ['immutable-scopes', main],
  ['immutable-scopes/node', node],
])('%s has every value and member that it had in 1.0.0', (name, entry) => {
  const gone = Object.entries(names[name]).flatMap(([exported, { own, instance }]) => {
    const value = entry[exported];
    if (value === undefined) return [exported];
    const members = [...lacking(value, own), ...lacking(instanceOf(value), instance)];
    return members.map((member) => `${exported}.${member}`);
  });
  expect(gone).toEqual([]);
});
