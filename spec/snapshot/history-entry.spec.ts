import * as main from 'immutable-scopes';
import * as light from 'immutable-scopes/history';
import { thrown } from '../support/errors';

test("all but the snapshot functions are the main entry's own", () => {
  const own = Object.keys(light).filter((name) => light[name] !== main[name]);
  expect(own.sort()).toEqual(['SnapshotLog', 'deserialize', 'serialize']);
});

test('either entry opens what the other saved', () => {
  const history = light.History.of({ tags: new Set('a') }).push({ tags: new Set('ab') });
  const text = light.serialize(history);
  expect(text).toBe(main.serialize(history));
  expect(light.deserialize(text).equals(history)).toBe(true);
});

test('another structure is refused both ways, with the way out', () => {
  const history = light.History.of({ scope: main.Scope.empty() });
  const errors = [() => light.serialize(history), () => light.deserialize(main.serialize(history))];
  const message = expect.stringMatching(/Scope.*main entry/);
  expect(errors.map(thrown)).toMatchObject([
    { code: 'NOT_SERIALIZABLE', message, path: ['steps', 0, 'state', 'scope'] },
    { code: 'BAD_SNAPSHOT', message },
  ]);
});

test('a log of this entry writes the same text, and refuses what this entry could not open', () => {
  const history = light.History.of([1]);
  const [ours, theirs] = [light, main].map(({ SnapshotLog }) =>
    SnapshotLog.empty().add(history).add(history.push([])),
  );
  expect([ours.text, ours.startsOver]).toEqual([theirs.text, theirs.startsOver]);
  expect(thrown(() => ours.add(main.Scope.empty())).message).toMatch(/Scope.*main entry/);
});

test('the main entry does not send its users to itself', () => {
  const run = main.Pipeline.empty().goal('g').run();
  expect(thrown(() => main.serialize({ run })).message).toBe(
    'Cannot save a PipelineRun, at run. Save its toCache(), leave it out, or pass a codec for it.',
  );
});
