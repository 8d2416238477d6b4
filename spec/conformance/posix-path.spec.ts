import { posix } from 'immutable-scopes';
import { outcome, recordedOutcome, replay } from './replay';

// The original spells the one component of the bare root "/", where we spell it "".
const spelt = (components) => (components.length === 1 ? [components[0] || '/'] : components);

const reads = {
  components: (path) => spelt(path.components.toArray()),
  full: (path) => path.toString(),
  dirname: (path) => path.dirname,
  basename: (path, suffix) => spelt([path.basename(suffix)])[0],
  count: (path) => path.components.size,
  is_absolute: (path) => path.isAbsolute,
};
const additions = { push: 'push', append: 'append', concat: 'prepend' };
const removed = { pop: (path) => path.components.last(), shift: (path) => path.components.first() };

function run(path, steps) {
  return steps.map(([name, ...args]) => {
    if (name in reads) return reads[name](path, ...args);
    const before = path;
    path = path[additions[name] ?? name](...args);
    return name in removed ? { removed: removed[name](before), path: `${path}` } : `${path}`;
  });
}

replay('posix-path', (recorded) => {
  const [text, ...args] = recorded.args;
  const act = () =>
    recorded.op === 'sequence'
      ? run(posix.parse(text), args[0])
      : reads[recorded.op](posix.parse(text), ...args);
  expect(outcome(act, { INVALID_PATH: 'empty-path' })).toEqual(recordedOutcome(recorded));
});
