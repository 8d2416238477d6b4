import { flavors, pathOf } from './flavors';
import { replay } from './replay';

const operations = (reshapes) => ({
  stringify: (path) => path.toString(),
  volume: (path) => path.volume,
  basename: (path) => path.basename(),
  parent: (path) => path.parent.toString(),
  cleanup: (path) => path.cleanup().toString(),
  is_absolute: (path) => path.isAbsolute,
  components: (path) => (reshapes('bare-file') ? path.dirList() : path.components).toArray(),
  dir_list: (path, offset, length) => path.dirList(offset, length).toArray(),
  absolute: (path, base) => path.absolute(base).toString(),
  relative: (path, base) => path.relative(base).toString(),
  subsumes: (path, other) => path.contains(pathOf(path.flavor, other)),
  as_foreign: (path, target) => path.as(flavors[target]).toString(),
  subdir: (path, ...names) => path.dir(...names).toString(),
  file: (path, ...names) => path.file(...names).toString(),
});

replay('path-class', ({ op, flavor, args: [receiver, ...args], expect: expected }, reshapes) => {
  expect(operations(reshapes)[op](pathOf(flavors[flavor], receiver), ...args)).toEqual(expected);
});
