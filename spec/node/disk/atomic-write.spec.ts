import fc from 'fast-check';
import { loadSnapshot, remove, saveSnapshot, slurp, spew } from 'immutable-scopes/node';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { projectRoot, temporaryFolder } from '../../support/child';
import { runs } from '../../support/runs';
import { oldFileIn, textOf } from './old-file';

const root = temporaryFolder();
const freshFolder = () => fs.mkdtempSync(join(root, 'case-'));
const withOldFile = () => oldFileIn(root);
const failure = (code) => Object.assign(new Error(code), { code });

/** Has `use` see each handle that is opened from now on, with its path. */
function onOpen(use) {
  const { open } = fs.promises;
  jest.spyOn(fs.promises, 'open').mockImplementation(async (path, ...rest) => {
    const handle = await open(path, ...rest);
    await use(handle, path);
    return handle;
  });
}

afterEach(() => jest.restoreAllMocks());

describe.each([
  ['spew', spew],
  ['saveSnapshot', saveSnapshot],
])('%s that fails once its temporary file exists leaves the old file alone', (name, write) => {
  test.each(['writeFile', 'chmod', 'sync', 'rename'])('at %s', async (step) => {
    const { folder, file } = withOldFile();
    let [handles, during] = [[], []];
    const fail = async () => {
      during = fs.readdirSync(folder);
      throw failure('ENOSPC');
    };
    onOpen((handle) => (handles = [...handles, Object.assign(handle, { [step]: fail })]));
    if (step === 'rename') jest.spyOn(fs.promises, 'rename').mockImplementation(fail);

    await expect(write(file, 'new')).rejects.toMatchObject({ code: 'ENOSPC' });
    expect(during).toEqual([expect.stringMatching(/^\.[0-9a-f]{16}\.tmp$/), 'f']);
    expect([fs.readdirSync(folder), textOf(file)]).toEqual([['f'], 'old']);
    expect(handles.map(({ fd }) => fd)).toEqual([-1]);
  });

  test('when the system really refuses more bytes', () => {
    const { folder, file } = withOldFile();
    const script = `require('immutable-scopes/node').${name}(process.argv[1], 'x'.repeat(1e5)).catch((error) => console.log(error.code))`;
    const command = ['-c', 'ulimit -f 1 && exec "$@"', 'sh', process.execPath, '-e', script, file];
    const spawn = spawnSync('sh', command, { cwd: projectRoot, encoding: 'utf8' });
    expect([spawn.stdout, fs.readdirSync(folder), textOf(file)]).toEqual(['EFBIG\n', ['f'], 'old']);
  });
});

describe('against a loss of power', () => {
  test('the content is flushed before the rename, and the folder after it', async () => {
    const { folder, file } = withOldFile();
    const [flushes, handles] = [[], []];
    onOpen((handle, path) => {
      handles.push(handle);
      handle.sync = async () => void flushes.push([path === folder, textOf(file)]);
    });
    await spew(file, 'new');
    expect(flushes).toEqual([
      [false, 'old'],
      [true, 'new'],
    ]);
    expect(handles.map(({ fd }) => fd)).toEqual([-1, -1]);
  });

  test.each(['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'EIO'])(
    'a folder that answers %s is an error only if the disk is failing',
    async (code) => {
      for (const when of ['open', 'sync']) {
        const { folder, file } = withOldFile();
        onOpen(async (handle, path) => {
          if (path !== folder) return;
          handle.sync = () => Promise.reject(failure(code));
          if (when === 'open') await handle.close().then(handle.sync);
        });
        const outcome = await spew(file, 'new').catch((error) => error.code);
        expect([outcome, textOf(file)]).toEqual([code === 'EIO' ? code : undefined, 'new']);
        jest.restoreAllMocks();
      }
    },
  );
});

test('a failure is not hidden by a temporary file that has already gone', async () => {
  jest.spyOn(fs.promises, 'rename').mockImplementation(async (temporary) => {
    fs.rmSync(temporary);
    throw failure('EIO');
  });
  await expect(spew(withOldFile().file, 'new')).rejects.toMatchObject({ code: 'EIO' });
});

test('writes in one folder do not meet, even where Math.random is rigged', async () => {
  jest.spyOn(Math, 'random').mockReturnValue(0);
  const [folder, names] = [freshFolder(), ['a', 'b', 'c']];
  await Promise.all(names.map((name) => spew(join(folder, name), name)));
  expect(fs.readdirSync(folder).map((name) => fs.readFileSync(join(folder, name), 'utf8'))).toEqual(
    names,
  );
});

describe('a file that is busy, as an open one is on Windows', () => {
  /** Makes renames fail with these codes in turn, and lists the pauses without taking them. */
  function failRenames(codes) {
    const [{ rename }, pauses] = [fs.promises, []];
    const left = codes[Symbol.iterator]();
    jest.spyOn(fs.promises, 'rename').mockImplementation(async (from, to) => {
      const { value: code } = left.next();
      return code ? Promise.reject(failure(code)) : rename(from, to);
    });
    jest.spyOn(globalThis, 'setTimeout').mockImplementation((resume, ms) => {
      pauses.push(ms);
      return setImmediate(resume);
    });
    return pauses;
  }

  test.each([spew, saveSnapshot])('is tried again, and later writes wait: %p', async (write) => {
    const { folder, file } = withOldFile();
    const pauses = failRenames(['EPERM', 'EBUSY', 'EPERM']);
    await Promise.all([write(file, 'first'), write(file, 'second')]);
    expect([fs.readdirSync(folder), pauses.length]).toEqual([['f'], 3]);
    expect(textOf(file)).toContain('second');
  });

  test.each([
    ['EPERM', 2000],
    ['EBUSY', 2000],
    ['EIO', 0],
  ])('fails with %s after %i ms, and is as it was', async (code, wait) => {
    const { folder, file } = withOldFile();
    const pauses = failRenames(Array(1000).fill(code));
    await expect(spew(file, 'new')).rejects.toMatchObject({ code });
    expect(pauses.reduce((sum, ms) => sum + ms, 0)).toBe(wait);
    expect([fs.readdirSync(folder), textOf(file)]).toEqual([['f'], 'old']);
  });

  test('reports the rename, though the temporary file is held too', async () => {
    failRenames(['EIO']);
    jest.spyOn(fs.promises, 'rm').mockRejectedValue(failure('EBUSY'));
    await expect(spew(withOldFile().file, 'new')).rejects.toMatchObject({ code: 'EIO' });
  });
});

test('a new file may have any permissions, and nothing else is taken for them', async () => {
  const folder = freshFolder();
  const outcomes = await Promise.all(
    [0, 0o7777, -1, 0o10000].map((mode) =>
      spew(join(folder, `${mode}`), 'x', { mode }).catch(({ message }) => message),
    ),
  );
  const refusal = expect.stringContaining('mode must be permission bits');
  expect(outcomes).toEqual([undefined, undefined, refusal, refusal]);
});

test.each([
  ['encoding must be one that Node knows', 'x', { encoding: 'utf32' }],
  ['The content must be text, bytes', 7, {}],
])('spew says: %s', async (words, content, options) => {
  await expect(spew(withOldFile().file, content, options)).rejects.toThrow(words);
});

test('nobody else can read the temporary file of a private one', async () => {
  const { file } = withOldFile();
  const modes = [];
  onOpen(async (handle) => modes.push((await handle.stat()).mode & 0o077));
  await spew(file, 'new');
  expect(modes[0]).toBe(0);
});

describe('a write lands where the system would put it', () => {
  test.each([
    ['linked/../f', []],
    ['link', [['link', 'linked/../f']]],
    ['link', [['link', '$/linked/../f']]],
    ['linked/link', [['deep/down/link', '../f']]],
    [
      'link',
      [
        ['link', 'linked/next'],
        ['deep/down/next', '../f'],
      ],
    ],
  ])('%s, with the links %j', async (name, links) => {
    const { folder, file } = withOldFile();
    fs.mkdirSync(join(folder, 'deep', 'down'), { recursive: true });
    for (const [link, target] of [['linked', 'deep/down'], ...links]) {
      fs.symlinkSync(target.replace('$', folder), join(folder, link));
    }
    await spew(`${folder}/${name}`, 'new');
    const seen = [`${folder}/${name}`, join(folder, 'deep', 'f'), file].map(textOf);
    expect(seen).toEqual(['new', 'new', 'old']);
  });

  test('a name with a final separator is no file', async () => {
    const folder = freshFolder();
    fs.symlinkSync('new/', join(folder, 'link'));
    for (const name of ['new/', 'link']) {
      await expect(spew(`${folder}/${name}`, 'x')).rejects.toHaveProperty('syscall');
    }
    expect(fs.readdirSync(folder)).toEqual(['link']);
  });
});

describe('writes that are not awaited', () => {
  test('the last called stands, under whichever name, and though one fails', async () => {
    const folder = freshFolder();
    fs.symlinkSync('f', join(folder, 'link'));
    const outcomes = await Promise.allSettled([
      saveSnapshot(join(folder, 'link'), 'x'.repeat(5e6)),
      spew(join(folder, 'no', 'f'), 'lost'),
      spew(`${folder}/./f`, 'y'.repeat(2e6)),
      saveSnapshot(join(folder, 'f'), 'last'),
    ]);
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual([
      undefined,
      'ENOENT',
      undefined,
      undefined,
    ]);
    expect(await loadSnapshot(join(folder, 'f'))).toBe('last');
  });

  test('a slow one holds up those to its file, and no others', async () => {
    const { folder, file } = withOldFile();
    let [release, stall] = [undefined, undefined];
    const stalled = new Promise((resolve) => (stall = resolve));
    const first = spew(file, 'first');
    const second = spew(file, 'second');
    onOpen((_, path) => {
      if (path === folder || release || textOf(file) !== 'first') return;
      return new Promise((resolve) => stall((release = resolve)));
    });
    await Promise.all([first, stalled]);
    const third = spew(file, 'third');
    await spew(join(folder, 'other'), 'other');
    expect(textOf(file)).toBe('first');
    release();
    await Promise.all([second, third]);
    expect(textOf(file)).toBe('third');
  });

  test('the caller may reuse its bytes at once', async () => {
    const { file } = withOldFile();
    const bytes = Buffer.from('new');
    const written = spew(file, bytes);
    bytes.fill(0);
    await written;
    expect(textOf(file)).toBe('new');
  });
});

describe('what spew accepts comes back', () => {
  const UNITS = ['a', '\n', '\x7f', '\x80', 'ÿ', 'Ā', '€', '\ud83d', '\ude00', '😀', '\ufffd'];
  const chunks = fc.array(fc.string({ unit: fc.constantFrom(...UNITS), maxLength: 2 }), {
    maxLength: 3,
  });
  const ENCODINGS = ['utf8', 'UTF-8', 'latin1', 'binary', 'ascii', 'utf16le'];

  test('text does, however it is cut, or else the file is as it was', async () => {
    const { file } = withOldFile();
    await fc.assert(
      fc.asyncProperty(chunks, fc.constantFrom(...ENCODINGS), async (pieces, encoding) => {
        fs.writeFileSync(file, 'old');
        const text = pieces.join('');
        const code = await spew(file, pieces, { encoding }).catch((error) => error.code);
        const fits = Buffer.from(text, encoding).toString(encoding) === text;
        expect([code, await slurp(file, fits ? { encoding } : {})]).toEqual(
          fits ? [undefined, text] : ['INVALID_ARGUMENT', 'old'],
        );
      }),
      runs(200),
    );
  });

  test.each([
    ['€', 'latin1', 'The content has U+20AC, which latin1 cannot hold.'],
    ['é', 'ascii', 'U+00E9'],
    [['\ud83d', Uint8Array.of(1), '\ude00'], 'utf8', 'U+D83D'],
    ['6e6', 'hex', 'The content is not hex'],
    ['6e 65', 'hex', 'not hex'],
    ['bm*V3', 'base64', 'not base64'],
    ['bmV3b', 'base64url', 'not base64url'],
  ])('%j in %s is refused', async (content, encoding, words) => {
    const { file } = withOldFile();
    await expect(spew(file, content, { encoding })).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
      argument: 'The content',
      message: expect.stringContaining(words),
    });
    expect(textOf(file)).toBe('old');
  });

  test.each([
    ['FBff\n', 'hex'],
    ['+/\r\n8=', 'base64'],
    ['-_8', 'base64'],
    ['+/8=', 'base64url'],
    [['+w==', '/w=='], 'base64'],
  ])('%j in %s is the bytes that it spells', async (content, encoding) => {
    const { file } = withOldFile();
    await spew(file, content, { encoding });
    expect([...fs.readFileSync(file)]).toEqual([0xfb, 0xff]);
  });

  test('a character that is cut in two does, after other text too', async () => {
    const { file } = withOldFile();
    await spew(file, ['ab\ud83d', '\ude00', '😀c']);
    expect(textOf(file)).toBe('ab😀😀c');
  });

  test('each chunk of a generator that refills one buffer does', async () => {
    const { file } = withOldFile();
    function* refills(buffer = Buffer.alloc(2)) {
      for (const letter of 'abc') yield buffer.fill(letter);
    }
    await spew(file, refills());
    expect(textOf(file)).toBe('aabbcc');
  });
});

test.each(['/.', '/./', '/./.', '/sub/..'])(
  'remove refuses a folder spelt with %s',
  async (end) => {
    const { folder, file } = withOldFile();
    fs.mkdirSync(join(folder, 'sub'));
    await expect(remove(folder + end, { recursive: true })).rejects.toMatchObject({
      code: 'INVALID_PATH',
    });
    expect(textOf(file)).toBe('old');
  },
);

describe.each(['a', 'w'])('while the output goes to a log that was opened with %j', (flags) => {
  test.each(['/dev/stdout', '/dev/fd/1', 'link'])('%s is written in place', (name) => {
    const cwd = freshFolder();
    const log = join(cwd, 'log');
    fs.symlinkSync('/dev/stdout', join(cwd, 'link'));
    const output = fs.openSync(log, flags);
    fs.writeSync(output, 'before\n');
    const program = `
      import { spew } from 'immutable-scopes/node';
      process.chdir(${JSON.stringify(cwd)});
      await spew('${name}', 'whole\\n');
      await spew('${name}', (async function* () { yield 'in '; yield 'pieces\\n'; })());
      console.log('after');`;
    spawnSync(process.execPath, ['--input-type=module', '--eval', program], {
      cwd: projectRoot,
      stdio: ['ignore', output, 'inherit'],
    });
    fs.closeSync(output);
    expect(fs.readFileSync(log, 'utf8')).toBe('before\nwhole\nin pieces\nafter\n');
  });
});
