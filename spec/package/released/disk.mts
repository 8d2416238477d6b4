import assert from 'node:assert/strict';
import { Path, Scope } from 'immutable-scopes';
import {
  children,
  lines,
  loadSnapshot,
  lstat,
  makeDir,
  open,
  realPath,
  remove,
  saveSnapshot,
  slurp,
  spew,
  stat,
  touch,
  walk,
} from 'immutable-scopes/node';
import type {
  ChildrenOptions,
  LinesOptions,
  PathLike,
  RemoveOptions,
  SlurpOptions,
  SpewOptions,
  WalkOptions,
} from 'immutable-scopes/node';

async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

const namesOf = (paths: Path[]) => paths.map((path) => path.basename());

const notes = Path.dir('notes');
const todo: PathLike = notes.file('2026', 'todo.txt');
const latin1: SlurpOptions = { encoding: 'latin1' };
const privately: SpewOptions = { ...latin1, mode: 0o600 };
const withEnds: LinesOptions = { ...latin1, keepEnds: true };

await makeDir(notes.dir('2026'));
await spew(todo, ['milk\n', 'café\n'], privately);
await touch('notes/.keep');

assert.equal(await slurp(todo, latin1), 'milk\ncafé\n');
assert.equal((await slurp(todo, { encoding: null })).readUInt8(8), 0xe9);
assert.deepEqual(await collect(lines(todo, withEnds)), ['milk\n', 'café\n']);
assert.deepEqual([(await stat(todo)).size, (await lstat(notes)).isDirectory()], [10, true]);
assert.ok((await realPath(notes)).contains(await realPath(todo)));

const handle = await open(todo, 'r');
assert.equal((await handle.readFile()).length, 10);
await handle.close();

const visible: ChildrenOptions = { hidden: false };
const bottomUp: WalkOptions = {
  ...visible,
  order: 'post',
  followLinks: false,
  prune: (_, depth) => depth > 5,
};
assert.deepEqual(namesOf(await children(notes, visible)), ['2026']);
assert.deepEqual(namesOf(await collect(walk(notes, bottomUp))), ['todo.txt', '2026', 'notes']);

const scope = Scope.from({ since: new Date(0) });
await saveSnapshot('notes/scope.json', scope, { secrets: 'omit' });
assert.ok((await loadSnapshot<typeof scope>('notes/scope.json')).equals(scope));

const recursive: RemoveOptions = { recursive: true };
assert.deepEqual([await remove(notes, recursive), await remove(notes)], [true, false]);
await assert.rejects(slurp(todo), { code: 'ENOENT' });
