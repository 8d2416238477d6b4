import { buildSync } from 'esbuild';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, runBuilt } from '../../support/child';
import { consumerFolder, writeFiles } from '../../support/consumer';
import { filesOf } from '../blocks';

// The recipes run as the guide has them, with the development builds of the real packages.

const folder = consumerFolder();
let first, second, complaints;
beforeAll(() => {
  const guide = readFileSync(join(projectRoot, 'docs/guides/undo-redo.md'), 'utf8');
  writeFiles(folder, [...filesOf(guide), ['app.tsx', readFileSync(join(__dirname, 'app.tsx'))]]);
  const outfile = join(folder, 'bundle.js');
  buildSync({
    ...{
      entryPoints: [join(folder, 'app.tsx')],
      outfile,
      bundle: true,
      jsx: 'automatic',
      tsconfigRaw: {},
    },
    define: {
      'process.env.NODE_ENV': '"development"',
      __VUE_OPTIONS_API__: 'false',
      __VUE_PROD_DEVTOOLS__: 'false',
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
    },
  });
  [first, second, complaints] = runBuilt(`
    import { JSDOM, VirtualConsole } from 'jsdom';
    import { readFileSync } from 'node:fs';
    const [visits, complaints, virtualConsole] = [[], [], new VirtualConsole()];
    for (const level of ['warn', 'error', 'jsdomError']) {
      virtualConsole.on(level, (message) => complaints.push(String(message)));
    }
    for (let stored = {}; visits.length < 2;) {
      const { window } = new JSDOM('', { url: 'http://localhost/', runScripts: 'outside-only', virtualConsole });
      Object.assign(window.localStorage, stored);
      window.eval(readFileSync(${JSON.stringify(outfile)}, 'utf8'));
      visits.push(JSON.parse(await window.visit()));
      stored = { ...window.localStorage };
      window.close();
    }
    console.log(JSON.stringify([...visits, complaints]));`);
});

test('no package complains', () => {
  // The toolkit also warns if its own checks are slow, as on a busy machine.
  expect(complaints.filter((text) => !/Middleware took \d+ms/.test(text))).toEqual([]);
});

test('React, in strict mode: two keystrokes are one undo', () => {
  expect(first.react).toEqual([
    ['hi', 'Undo Typing'],
    ['', 'Undo '],
  ]);
});

test('Redux Toolkit: undo keeps what was received, and works inside a slice', () => {
  expect(first.toolkit).toEqual([['theirs'], 'a']);
});

test('redux-persist: a step of the last visit can be undone', () => {
  expect([first.persist, second.persist]).toEqual([
    [[], [], ['a', 'b']],
    [['a', 'b'], ['b'], ['b', 'a', 'b']],
  ]);
});

test('Zustand: selectors follow the history, which comes back with its past', () => {
  expect(first.zustand.at(-1)).toEqual(['2', 'Undo one of 2']);
  expect(second.zustand.map(([count]) => count)).toEqual(['2', '1', '2', '3']);
});

test('Valtio: each version is told, and its snapshot is a history', () => {
  expect(first.valtio).toEqual([1, 0]);
});

test('Vue: an assignment renders again', () => {
  expect(first.vue).toEqual([
    ['hi', 'Undo'],
    ['', 'Undo'],
  ]);
});
