import * as disk from 'immutable-scopes/node';
import fs from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../support/child';

const folder = temporaryFolder();
const NAME = 'a\u001b[2J\nb\u202e';
const SHOWN = 'a\\u001b[2J\\u000ab\\u202e';

// Nothing can be found or made beneath a file.
const beneathFile = join(folder, NAME, 'x');
beforeAll(() => fs.writeFileSync(join(folder, NAME), ''));

const failureOf = (promise) => promise.catch((error) => error);

test.each(
  Object.entries({
    open: disk.open,
    slurp: disk.slurp,
    lines: (path) => disk.lines(path).next(),
    spew: (path) => disk.spew(path, ''),
    stat: disk.stat,
    lstat: disk.lstat,
    realPath: disk.realPath,
    touch: disk.touch,
    makeDir: disk.makeDir,
    remove: disk.remove,
    children: disk.children,
    walk: (path) => disk.walk(path).next(),
    saveSnapshot: (path) => disk.saveSnapshot(path, 1),
    loadSnapshot: disk.loadSnapshot,
  }),
)("%s throws Node's error, with the file's name escaped in its message", async (_, call) => {
  const error = await failureOf(call(beneathFile));
  expect(error.constructor).toBe((await failureOf(fs.promises.stat(beneathFile))).constructor);
  expect([error.code, error.path]).toEqual(['ENOTDIR', beneathFile]);
  for (const text of [error.message, error.stack]) {
    expect(text).toContain(SHOWN);
    expect(text).not.toContain(NAME);
  }
});

test('tmpDir does too', async () => {
  const { access } = fs.promises;
  const spy = jest.spyOn(fs.promises, 'access').mockImplementation(() => access(beneathFile));
  const error = await failureOf(disk.tmpDir({}));
  spy.mockRestore();
  expect(error.message).toContain(SHOWN);
});

test("an error from the caller's stream keeps its message", async () => {
  async function* failing() {
    yield 'a';
    throw new Error('two\nlines');
  }
  expect((await failureOf(disk.spew(join(folder, 'f'), failing()))).message).toBe('two\nlines');
});
