import fc from 'fast-check';
import { lines, spew } from 'immutable-scopes/node';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { createGunzip, gzipSync } from 'node:zlib';
import { runBuilt, temporaryFolder } from '../../support/child';
import { runs } from '../../support/runs';
import { oldFileIn, textOf } from './old-file';

const root = temporaryFolder();
const withOldFile = () => oldFileIn(root);
const stateOf = (folder) =>
  fs.readdirSync(folder).map((name) => [name, textOf(join(folder, name))]);
const UNTOUCHED = [['f', 'old']];

async function* streamOf(pieces, failure?) {
  yield* pieces;
  if (failure) throw failure;
}

afterEach(() => jest.restoreAllMocks());

test.each([
  ['an async generator', () => streamOf(['n', Buffer.from('e'), '', Uint8Array.of(119)])],
  ['a Node stream', () => createGunzip().end(gzipSync('new'))],
  ['a web stream', () => new Response('new').body],
  [
    'ArrayBuffers, as a file handle gives',
    () => streamOf([Uint8Array.from(Buffer.from('new')).buffer]),
  ],
])('spew writes %s', async (_, open) => {
  const { folder, file } = withOldFile();
  fs.chmodSync(file, 0o640);
  await spew(file, open());
  expect([stateOf(folder), fs.statSync(file).mode & 0o777]).toEqual([[['f', 'new']], 0o640]);
});

test('a stream may come from the file that it replaces, and may be empty', async () => {
  const { file } = withOldFile();
  await spew(
    file,
    Readable.from(lines(file)).map((line) => `${line}er`),
  );
  expect(textOf(file)).toBe('older');
  await spew(file, streamOf([]));
  expect(textOf(file)).toBe('');
});

test('pieces of any sizes are written end to end, though their buffer is refilled', async () => {
  const { file } = withOldFile();
  const size = fc.oneof(fc.nat(3), fc.nat(70_000), fc.constantFrom(2 ** 15, 2 ** 16, 2 ** 16 + 1));
  await fc.assert(
    fc.asyncProperty(fc.array(size, { maxLength: 6 }), async (sizes) => {
      async function* refills(buffer = Buffer.alloc(70_000)) {
        for (const [index, length] of sizes.entries()) yield buffer.fill(index).subarray(0, length);
      }
      await spew(file, refills());
      const expected = Buffer.concat(sizes.map((length, index) => Buffer.alloc(length, index)));
      expect(fs.readFileSync(file).equals(expected)).toBe(true);
    }),
  );
});

test('text may be cut anywhere, in a character or among digits', async () => {
  const { file } = withOldFile();
  const text = fc.string({ unit: fc.constantFrom(...'A\0é😀'), maxLength: 6 });
  const encoding = fc.constantFrom('utf8', 'utf16le', 'hex', 'base64', 'base64url');
  await fc.assert(
    fc.asyncProperty(text, encoding, fc.integer({ min: 1, max: 5 }), async (some, name, size) => {
      const bytes = Buffer.from(some, name === 'utf16le' ? name : 'utf8');
      const written = bytes.toString(name);
      const wrapped = name === 'base64' ? written.replace(/.{5}/g, '$&\r\n') : written;
      const pieces = wrapped.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? [];
      await spew(file, streamOf(pieces), { encoding: name });
      expect([...fs.readFileSync(file)]).toEqual([...bytes]);
    }),
    runs(150),
  );
});

test('memory does not grow with the stream', () => {
  const file = join(root, 'large');
  const growth = runBuilt(`
    import { spew } from 'immutable-scopes/node';
    const [file, used] = [${JSON.stringify(file)}, () => heap() + process.memoryUsage().arrayBuffers];
    const before = used();
    let growth;
    async function* large() {
      for (let n = 0; n < 640; n++) yield n % 2 ? Buffer.alloc(1e5, n) : String(n % 10).repeat(1e5);
      growth = used() - before;
    }
    await spew(file, large());
    console.log(growth);`);
  expect(fs.statSync(file).size).toBe(64e6);
  expect(growth).toBeLessThan(4e6);
});

test.each([
  ['utf8', 'x'.repeat(64)],
  ['hex', '78'.repeat(64)],
])('small pieces of %s reach the disk 64 KiB at a time', async (encoding, piece) => {
  const { folder, file } = withOldFile();
  const sizes = new Set();
  async function* small() {
    for (let n = 0; n < 2100; n++) {
      yield piece;
      if (n % 50 === 0) sizes.add(fs.statSync(join(folder, fs.readdirSync(folder)[0])).size);
    }
  }
  await spew(file, small(), { encoding });
  expect([...sizes]).toEqual([0, 2 ** 16, 2 ** 17]);
});

test('bytes follow digits that were held back, and a source that has ended is left alone', async () => {
  const { file } = withOldFile();
  const pieces = streamOf(['YQ', Buffer.from('b'), 'Yw']);
  const source = { next: () => pieces.next(), return: jest.fn() };
  await spew(file, { [Symbol.asyncIterator]: () => source }, { encoding: 'base64' });
  expect([textOf(file), source.return.mock.calls]).toEqual(['abc', []]);
});

describe('the old file stays whole', () => {
  const failure = new Error('The line went dead.');
  const much = 'x'.repeat(2e5);
  const cutOff = (error?) => {
    const stream = new PassThrough();
    stream.write(much, () => stream.destroy(error));
    return stream;
  };

  test.each([
    ['a generator throws at once', () => streamOf([], failure), failure],
    ['a generator throws after a while', () => streamOf([much, much], failure), failure],
    ['a stream is destroyed', () => cutOff(failure), failure],
    ['it is closed before its end', () => cutOff(), { code: 'ERR_STREAM_PREMATURE_CLOSE' }],
    ['its own file is missing', () => fs.createReadStream(join(root, 'no')), { code: 'ENOENT' }],
    ['a piece is no text', () => streamOf([much, {}]), { code: 'INVALID_ARGUMENT' }],
    ['it ends in half a character', () => streamOf([much, '\ud83d']), { argument: 'The content' }],
  ])('when %s', async (_, open, error) => {
    const { folder, file } = withOldFile();
    await expect(spew(file, open())).rejects.toMatchObject(error);
    expect(stateOf(folder)).toEqual(UNTOUCHED);
    await spew(file, 'next');
    expect(textOf(file)).toBe('next');
  });

  describe.each([
    ['a Node stream', () => Readable.from(['new'])],
    ['a web stream', () => new Response('new').body],
    ['a generator', () => streamOf(['new'])],
  ])('when %s', (_, open) => {
    test.each([
      ['has been written', (stream) => spew(join(root, 'first'), stream)],
      ['is being written', (stream) => void spew(join(root, 'first'), stream)],
      ['was closed by a write that failed', (stream) => spew(join(root, 'no', 'f'), stream)],
    ])('%s', async (_, use) => {
      const [{ folder, file }, stream] = [withOldFile(), open()];
      await use(stream)?.catch(() => undefined);
      await expect(spew(file, stream)).rejects.toThrow('has been read already');
      await spew(join(root, 'first'), '');
      expect(stateOf(folder)).toEqual(UNTOUCHED);
    });
  });

  test('when others have read the stream, or are reading it', async () => {
    const { folder, file } = withOldFile();
    const [ended, flowing, web] = [Readable.from([]), new PassThrough(), new Response('new').body];
    flowing.on('data', () => undefined).write('lost');
    await Promise.all([ended.toArray(), web.pipeTo(new WritableStream())]);
    for (const stream of [ended, flowing, web]) {
      await expect(spew(file, stream)).rejects.toMatchObject({
        code: 'INVALID_ARGUMENT',
        argument: 'The content',
      });
    }
    expect(stateOf(folder)).toEqual(UNTOUCHED);
  });
});

test('what starts anew may be given twice, and the rest of a paused stream once', async () => {
  const { file } = withOldFile();
  const [source, stream] = [{ [Symbol.asyncIterator]: () => streamOf(['new']) }, new PassThrough()];
  await spew(join(root, 'first'), source);
  await spew(file, source);
  expect(textOf(file)).toBe('new');
  stream.end('head rest').read(5);
  await spew(file, stream);
  expect(textOf(file)).toBe('rest');
});

test('permissions that change during a write are kept', async () => {
  const { file } = withOldFile();
  async function* tightening() {
    yield 'new';
    fs.chmodSync(file, 0o400);
  }
  await spew(file, tightening());
  expect(fs.statSync(file).mode & 0o777).toBe(0o400);
});

test('a server can still answer an upload that it failed to write', async () => {
  const server = createServer((request, response) => {
    spew(join(root, 'no', 'f'), request).catch(({ code }) =>
      setTimeout(() => response.end(code), 20),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const upload = request({ host: '127.0.0.1', port: server.address().port, method: 'PUT' });
  try {
    upload.flushHeaders();
    const [response] = await once(upload, 'response');
    expect(`${await response.toArray()}`).toBe('ENOENT');
  } finally {
    upload.destroy();
    server.close();
  }
});

describe('a write that fails closes its source', () => {
  const never = () => new Promise(() => undefined);

  test.each([
    ['ENOENT', join(root, 'no', 'f'), {}],
    ['INVALID_ARGUMENT', join(root, 'f'), { mode: -1 }],
  ])('before it starts, with %s, even a source that has stalled', async (code, file, options) => {
    let isCancelled = false;
    const [node, web] = [
      new PassThrough(),
      new ReadableStream({
        cancel: () => void (isCancelled = true),
      }),
    ];
    const stalled = { [Symbol.asyncIterator]: () => ({ next: never, return: never }) };
    for (const stream of [node, web, stalled]) {
      await expect(spew(file, stream, options)).rejects.toMatchObject({ code });
    }
    await new Promise(setImmediate);
    expect([node.destroyed, isCancelled]).toEqual([true, true]);
  });

  test('halfway, and reports its own error', async () => {
    let isClosed = false;
    async function* endless() {
      try {
        for (;;) yield '€';
      } finally {
        await new Promise((resume) => setTimeout(resume, 20));
        isClosed = true;
        await Promise.reject(new Error('It cannot even be closed.'));
      }
    }
    const written = spew(withOldFile().file, endless(), { encoding: 'latin1' });
    await expect(written).rejects.toThrow('U+20AC');
    expect(isClosed).toBe(true);
  });
});

describe('a stream that waits for an earlier write', () => {
  /** Starts a write that ends when the function that it gives is called. */
  function hold(file) {
    const slow = new PassThrough();
    const written = spew(file, slow);
    return () => (slow.end('slow'), written);
  }

  test('keeps what a child process wrote before it ended', async () => {
    const { file } = withOldFile();
    const release = hold(file);
    const child = spawn('echo', ['hello']);
    const written = spew(file, child.stdout);
    await once(child, 'exit');
    await Promise.all([release(), written]);
    expect(textOf(file)).toBe('hello\n');
  });

  test('may fail meanwhile, and holds up no other file', async () => {
    const { folder, file } = withOldFile();
    const release = hold(file);
    const missing = fs.createReadStream(join(folder, 'no'));
    const outcome = spew(file, missing).catch(({ code }) => code);
    await new Promise((closed) => missing.on('close', closed));
    await spew(join(root, 'other'), 'x');
    expect(textOf(file)).toBe('old');
    await release();
    expect([await outcome, stateOf(folder)]).toEqual(['ENOENT', [['f', 'slow']]]);
  });
});

test('a pipe gets each piece as it comes', async () => {
  const pipe = join(root, 'pipe');
  spawnSync('mkfifo', [pipe]);
  const reader = fs.createReadStream(pipe, 'utf8');
  async function* dialogue() {
    const heard = once(reader, 'data');
    yield 'ping';
    expect(await heard).toEqual(['ping']);
  }
  await spew(pipe, dialogue());
  expect(fs.statSync(pipe).isFIFO()).toBe(true);
});
