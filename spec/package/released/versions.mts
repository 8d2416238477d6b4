import assert from 'node:assert/strict';
import { List, Map } from 'immutable';
import {
  deserialize,
  diff,
  equal,
  History,
  invert,
  merge3,
  patch,
  Scope,
  serialize,
  toJsonPatch,
  undoable,
} from 'immutable-scopes';
import type {
  Change,
  Codec,
  Conflict,
  DeserializeOptions,
  HistoryAction,
  HistoryOptions,
  HistoryStep,
  JsonPatchOperation,
  Merged,
  PushOptions,
  SerializeOptions,
  UndoableOptions,
} from 'immutable-scopes';

// Comparing and merging

const draft = Map<string, unknown>({ title: 'Draft', tags: List(['b']) });
const final = draft.set('title', 'Final');
const changes: Change[] = diff(draft, final);
const operations: JsonPatchOperation[] = toJsonPatch(changes);

assert.ok(equal(patch(draft, changes), final) && equal(patch(final, invert(changes)), draft));
assert.deepEqual(changes, [{ op: 'replace', path: ['title'], before: 'Draft', after: 'Final' }]);
assert.deepEqual(operations, [{ op: 'replace', path: '/title', value: 'Final' }]);

const merged: Merged<{ a: number; list: number[] }> = merge3(
  { a: 0, list: [1] },
  { a: 1, list: [0, 1] },
  { a: 2, list: [1, 2] },
);
const conflict: Conflict = { path: ['a'], base: 0, ours: 1, theirs: 2 };
assert.deepEqual(merged, { value: { a: 1, list: [0, 1, 2] }, conflicts: [conflict] });

// History

interface Page {
  title: string;
  text: string;
  zoom: number;
}

const keeping: HistoryOptions = { limit: 10, ignore: ['zoom'] };
const typing: PushOptions = { label: 'type', group: 'text' };
const history: History<Page> = History.of({ title: '', text: '', zoom: 1 }, keeping)
  .push({ title: 'Letter', text: '', zoom: 1 }, { label: 'name' })
  .checkpoint('named')
  .update((page) => ({ ...page, text: 'H' }), typing)
  .update((page) => ({ ...page, text: 'Hi', zoom: 2 }), typing);
const last: HistoryStep = { id: 2, label: 'type', parent: 1 };

assert.deepEqual(history.steps.at(-1), last);
assert.deepEqual([history.id, history.canUndo, history.canRedo], [2, true, false]);
assert.deepEqual(history.undo().present, { title: 'Letter', text: '', zoom: 2 });
assert.deepEqual(history.undo(2).redo(2).present, history.present);
assert.deepEqual(history.revert('named').present, { title: '', text: 'Hi', zoom: 2 });
assert.equal(history.goto('named').id, history.checkpoints.get('named'));
assert.equal(history.deleteCheckpoint('named').checkpoints.size, 0);
assert.match(history.toMermaid(), /^flowchart/);

interface Add {
  type: 'add';
  by: number;
}

const labelling: UndoableOptions<Add> = {
  limit: 5,
  label: ({ type }) => type,
  group: ({ by }) => by,
};
const counter = undoable((n: number, action: Add) => n + action.by, labelling);
const actions: (Add | HistoryAction)[] = [
  { type: 'add', by: 1 },
  { type: 'history/checkpoint', name: 'one' },
  { type: 'add', by: 2 },
  { type: 'history/goto', target: 'one' },
  { type: 'history/undo' },
  { type: 'history/redo', count: 2 },
];
assert.equal(actions.reduce(counter, counter(0, { type: 'add', by: 10 })).present, 13);

// Snapshots

const urls: Codec<URL, string> = {
  name: 'URL',
  test: (value) => value instanceof URL,
  encode: (url) => url.href,
  decode: (href) => new URL(href),
};
const saving: SerializeOptions = { codecs: [urls] };
const loading: DeserializeOptions = { codecs: [urls], maxWork: 1_000_000 };
const saved = serialize(Scope.from({ home: new URL('https://example.org/') }), saving);

assert.equal(deserialize<Scope<string, URL>>(saved, loading).get('home')?.host, 'example.org');
assert.ok(history.equals(deserialize(serialize(history))));
assert.throws(() => deserialize(saved), { code: 'UNKNOWN_CODEC', codec: 'URL' });
assert.throws(() => deserialize(saved.slice(0, -1)), { code: 'BAD_SNAPSHOT' });
