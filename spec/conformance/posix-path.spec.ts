import { posix } from 'immutable-scopes';
import { outcome, recordedOutcome, replay } from './replay';

const reads = {
  components: (path) => path.components.toArray(),
  full: (path) => path.toString(),
  dirname: (path) => path.dirname,
  basename: (path, suffix) => path.basename(suffix),
  count: (path) => path.components.size,
  is_absolute: (path) => path.isAbsolute,
};
const additions = { push: 'push', append: 'append', concat: 'prepend' };
const removed = { pop: (path) => path.components.last(), shift: (path) => path.components.first() };

function read(path, [name, ...args], reshapes) {
  const result = reads[name](path, ...args);
  if (`${path}` !== '/' || !reshapes('bare-root')) return result;
  const spelt = (component) => component || '/';
  return name === 'components' ? result.map(spelt) : name === 'basename' ? spelt(result) : result;
}

function run(path, steps, reshapes) {
  return steps.map(([name, ...args]) => {
    if (name in reads) return read(path, [name, ...args], reshapes);
    const before = path;
    path = path[additions[name] ?? name](...args);
    if (!(name in removed && reshapes('write-result'))) return `${path}`;
    return { removed: removed[name](before), path: `${path}` };
  });
}

replay('posix-path', (recorded, reshapes) => {
  const [text, ...args] = recorded.args;
  const act = () =>
    recorded.op === 'sequence'
      ? run(posix.parse(text), args[0], reshapes)
      : read(posix.parse(text), [recorded.op, ...args], reshapes);
  expect(outcome(act, { INVALID_PATH: 'empty-path' })).toEqual(recordedOutcome(recorded));
});
