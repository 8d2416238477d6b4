import { PathCapsule, posix } from 'immutable-scopes';
import { outcome, recordedOutcome, replay } from './replay';

function run({ cwd, path, isDir }, steps) {
  let capsule = PathCapsule.from(path, { isDir, cwd: posix.dir(cwd) });
  const operations = {
    up: (keepFile) => (capsule = capsule.up({ keepFile })).abs,
    down: (name, keepFile) => (capsule = capsule.down(name, { keepFile })).abs,
    set_file: (name) => (capsule = capsule.withFile(name)).abs,
    chdir: (directory) => ((cwd = directory), capsule.abs),
    abs: () => capsule.abs,
    rel: () => capsule.rel(cwd),
    rel_orig: () => capsule.relOrig,
    file: () => capsule.file,
    is_dir: () => capsule.isDir,
  };
  return steps.map(([name, ...args]) => operations[name](...args));
}

replay('path-capsule', (recorded) => {
  const actual = outcome(() => run(...recorded.args), { INVALID_PATH: 'empty-name' });
  expect(actual).toEqual(recordedOutcome(recorded));
});
