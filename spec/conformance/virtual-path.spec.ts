import { VirtualPath } from 'immutable-scopes';
import { replay } from './replay';

const elements = (path) => path.elements.toArray();
const level = (path) => path.level;

const reads = {
  path: elements,
  path_string: (path, trailing) => path.toString({ trailing }),
  physical_path_string: (path, trailing) => path.physical({ trailing }),
  child_path: (path, vector) => elements(path.chdir(vector)),
  child_path_string: (path, vector, trailing) => path.chdir(vector).toString({ trailing }),
  physical_child_path_string: (path, vector, trailing) => path.chdir(vector).physical({ trailing }),
  path_element: (path, index) => path.element(index) ?? null,
  current_path_element: (path) => path.currentElement ?? null,
};

// Each write, and what the recording holds of the version that it gives.
const writes = {
  chdir: [(path, vector) => path.chdir(vector), elements],
  child_path_obj: [(path, vector) => path.chdir(vector), elements],
  set_path: [(path, vector) => path.with({ path: vector }), elements],
  set_path_element: [(path, index, name) => path.withElement(index, name), elements],
  set_physical_root: [(path, root) => path.with({ root }), (path) => path.root],
  set_path_level: [(path, to) => path.withLevel(to), level],
  inc_path_level: [(path) => path.nextLevel(), level],
  dec_path_level: [(path) => path.previousLevel(), level],
};

replay('virtual-path', ({ op, args: [start, ...args], expect: expected }, reshapes) => {
  let path = VirtualPath.from(start);
  const perform = ([name, ...rest]) => {
    if (name in reads) return reads[name](path, ...rest);
    const [write, read] = writes[name];
    path = write(path, ...rest);
    // That one gives a new path in the original too.
    return name === 'child_path_obj' || reshapes('write-result') ? read(path) : null;
  };
  expect(op === 'sequence' ? args[0].map(perform) : perform([op, ...args])).toEqual(expected);
});
