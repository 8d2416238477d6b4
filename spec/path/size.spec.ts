import { runBuilt } from '../support/child';
import { sized } from '../support/runs';

// Nothing here is timed: work that is quadratic in a megabyte would not end within the test's limit.

test('up to a megabyte of punctuation is read, or refused, by every flavor', () => {
  const [all, no] = [sized(2 ** 20, 2 ** 18), 'INVALID_PATH'];
  const results = runBuilt(String.raw`
    import { mac, os2, posix, ScopesError, VirtualPath, vms, win32 } from 'immutable-scopes';
    const mega = (unit) => unit.repeat(${all} / unit.length);
    const attempt = (action) => {
      try {
        return action();
      } catch (error) {
        if (error instanceof ScopesError && error.message.length < 1000) return error.code;
        throw error;
      }
    };
    const results = {};
    for (const flavor of [posix, win32, mac, os2, vms]) {
      const measure = (text) =>
        attempt(() => {
          flavor.catPath(...flavor.splitPath(text));
          return flavor.parse(text).normalize().toString().length;
        });
      results[flavor.name] = ['/', '\\', ':', '[', '[]', '.', 'a/'].map((unit) => measure(mega(unit)));
    }
    const size = (flavor, text) => attempt(() => flavor.parse(text).normalize().segments.size);
    results.shaped = [
      size(posix, mega('a/') + mega('../')),
      size(win32, '\\\\' + mega('h')),
      size(win32, '\\\\h' + mega('\\') + 's\\a'),
      size(mac, 'HD:' + mega('a::') + 'f'),
      size(vms, '[' + mega('-') + ']'),
      size(vms, 'd:[' + mega('a.-.') + 'b]'),
      size(vms, 'n"' + mega('a')),
      size(vms, mega('^.')),
      VirtualPath.from({ root: 'C:', path: mega('a/../') + mega('/') + mega('.') }).segments.size,
    ];
    console.log(JSON.stringify(results));`);
  expect(results).toEqual({
    posix: [1, all, all, all, all, all, all - 1],
    win32: [1, 1, all, all, all, all, all - 1],
    os2: [1, 1, all, all, all, all, all - 1],
    mac: [all, all, all, all, all, all, all],
    vms: [no, no, no, no, no, 2 * all - 2, no],
    shaped: [all / 2 - Math.floor(all / 3), no, 1, 1, all, 1, no, 1, 1],
  });
});

test('a path can be walked 100,000 levels down and up again, and read at each', () => {
  const result = runBuilt(`
    import { deserialize, posix, serialize } from 'immutable-scopes';
    let path = posix.dir('/');
    let levels = 0;
    while (path.segments.size < 100_000) path = path.dir('a');
    const same = deserialize(serialize(path)).equals(posix.dir('/a'.repeat(100_000)));
    for (; path.basename() !== ''; levels++) path = path.file('f').parent.parent;
    console.log(JSON.stringify([same, levels, path]));`);
  expect(result).toEqual([true, 100_000, '/']);
});
