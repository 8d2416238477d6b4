import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { preProcessFile } from 'typescript';
import { projectRoot } from '../support/child';

const page = readFileSync(join(projectRoot, 'docs/architecture.md'), 'utf8');
const lib = join(projectRoot, 'lib');

test('every file that the architecture page names is there', () => {
  const named = page.match(/(?<=`)[\w/.-]+\/[\w.-]*(?:\.ts|\/)(?=`)/g);
  const isThere = (name) => [lib, projectRoot].some((root) => existsSync(join(root, name)));
  expect(named.length).toBeGreaterThan(20);
  expect(named.filter((name) => !isThere(name))).toEqual([]);
});

test('its tree has every folder of lib, and no other', () => {
  const open = [];
  const drawn = [...page.matchAll(/^((?: {2})+)([\w-]+)\/ /gm)].map(([, indent, name]) => {
    open.splice(indent.length / 2 - 1, Infinity, name);
    return open.join(sep);
  });
  const folders = readdirSync(lib, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ parentPath, name }) => relative(lib, join(parentPath, name)));
  expect(drawn.sort()).toEqual(folders.sort());
});

test('no imports form a circle, not even those of types', () => {
  const files = readdirSync(lib, { recursive: true, encoding: 'utf8' });
  const imports = new Map(
    files
      .filter((file) => /\.c?ts$/.test(file))
      .map((file) => [
        file,
        preProcessFile(readFileSync(join(lib, file), 'utf8')).importedFiles.map(({ fileName }) =>
          join(dirname(file), fileName.replace(/js$/, 'ts')),
        ),
      ]),
  );
  const reachesItself = (file) => {
    const reached = new Set(imports.get(file));
    for (const next of reached) imports.get(next)?.forEach((further) => reached.add(further));
    return reached.has(file);
  };
  expect(imports.get('index.ts').filter((file) => imports.has(file)).length).toBeGreaterThan(20);
  expect(files.filter(reachesItself)).toEqual([]);
});
