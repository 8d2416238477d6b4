import { posix } from 'immutable-scopes';
import { posix as node } from 'node:path';
import { times } from '../inputs.js';
import { row, type Row, type Task } from '../row.js';

const BATCH = 1000;
const WORDS = ['home', 'projects', 'site', 'packages', 'server', 'source', 'routes'];

function folderOf(segments: number): string {
  return `/${times(segments, (n) => WORDS[n % WORDS.length]).join('/')}`;
}

// Reading a character makes the engine join a string that it has so far only promised.
function printing(inputs: string[], print: (input: string) => string): Task {
  return () =>
    inputs.map((input) => {
      const text = print(input);
      return text.charCodeAt(text.length >> 1) > 0 ? text : '';
    });
}

export const pathRows: Row[] = [
  row({
    id: '15a',
    work: 'child of a 7-segment path, as a string',
    size: 7,
    input: (size) => ({ folder: folderOf(size), names: times(BATCH, (n) => `page-${n}.html`) }),
    operations: BATCH,
    ours: ({ folder, names }) => {
      const dir = posix.dir(folder);
      return printing(names, (name) => dir.file(name).toString());
    },
    rivals: [
      {
        name: '`node:path` `join`',
        isLibrary: true,
        target: { better: 1.5 },
        is: ({ folder, names }) => printing(names, (name) => node.join(folder, name)),
      },
    ],
  }),
  row({
    id: '15b',
    work: 'parse and print such a path, every other one untidy',
    size: 7,
    input: (size) =>
      times(BATCH, (n) => `${folderOf(size)}${['/', '//', '/', '/./'][n % 4]}page-${n}.html`),
    operations: BATCH,
    ours: (texts) => printing(texts, (text) => posix.file(text).toString()),
    rivals: [
      {
        name: '`node:path` `normalize`',
        isLibrary: true,
        target: { worse: 2 },
        is: (texts) => printing(texts, (text) => node.normalize(text)),
      },
    ],
  }),
];
