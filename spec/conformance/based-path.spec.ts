import { BasedPath } from 'immutable-scopes';
import { flavors, pathOf } from './flavors';
import { outcome, recordedOutcome, replay } from './replay';

const labels = {
  NOT_RELATIVE: 'path-not-relative',
  INVALID_ARGUMENT: 'path-not-a-path-value',
  NOT_A_DIRECTORY: 'base-not-a-directory',
};

replay('based-path', (recorded) => {
  const [{ path, base, cwd }, other] = recorded.args;
  const flavor = flavors[recorded.flavor];
  const operations = {
    new: () => null,
    is_file: (based) => based.isFile,
    orig: (based) => based.orig.toString(),
    path_on: (based) => based.pathOn(pathOf(flavor, other)).toString(),
    path_wrt: (based) => based.pathWrt(other, cwd).toString(),
  };
  const make = () => BasedPath.from({ path: pathOf(flavor, path), base: pathOf(flavor, base) });
  expect(outcome(() => operations[recorded.op](make()), labels)).toEqual(recordedOutcome(recorded));
});
