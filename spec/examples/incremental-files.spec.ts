import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, runExample, temporaryFolder, writerIn } from '../support/child';

const [source, target] = [temporaryFolder(), join(temporaryFolder(), 'site')];
const write = writerIn(source);
const read = (name) => readFileSync(join(target, name), 'utf8');
function build() {
  const { status, stdout, stderr } = runExample('incremental-files', [source, target]);
  const lines = stdout.replace(/ \(\d+ ms\)/g, '').split('\n');
  return { status, stderr, lines: lines.filter(Boolean) };
}

test('it builds a site, and each later start renders only the pages that changed', () => {
  write('a.md', '\uFEFF# Alpha & co\r\nSee [b](deep/b.md#top) and [c](https://example.org/c.md).');
  write('deep/b.md', '# Beta\n*Text*.');
  write('gone.md', 'No title.');
  write('.hidden/c.md', '# Draft');
  expect(build()).toEqual({
    status: 0,
    stderr: '',
    lines: ['[1/3] a.md', '[2/3] deep/b.md', '[3/3] gone.md', 'Rendered 3 of 3 pages.'],
  });
  expect(read('a.html')).toMatch(/"deep\/b\.html#top".*"https:\/\/example\.org\/c\.md"/);
  expect(read('index.html')).toContain('<a href="a.html">Alpha &#38; co</a>');

  write('deep/b.md', '# Gamma\n*Text*.');
  rmSync(join(source, 'gone.md'));
  rmSync(join(target, 'a.html'));
  expect(build().lines).toEqual(['[2/2] deep/b.md', 'Rendered 1 of 2 pages.']);
  expect(read('deep/b.html')).toContain('<h1>Gamma</h1>\n<p><em>Text</em>.</p>');
  expect(read('index.html')).toContain('Gamma');
  expect(['a.html', 'gone.html'].map((name) => existsSync(join(target, name)))).toEqual([
    true,
    false,
  ]);

  write('index.md', '# Home');
  writerIn(target)('.cache.json', read('.cache.json').slice(0, -9));
  const { stderr, lines } = build();
  expect([stderr, lines.at(-1)]).toEqual([
    expect.stringMatching(/cut short/),
    'Rendered 3 of 3 pages.',
  ]);
  expect(read('index.html')).toContain('<h1>Home</h1>');
});

test('a missing folder gets one line and a failing exit', () => {
  const { status, stderr } = runExample('incremental-files', [join(source, 'nowhere'), target]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^ENOENT.*nowhere'\n$/)]);
});

test('it is under 100 lines', () => {
  const text = readFileSync(join(projectRoot, 'examples/incremental-files/main.ts'), 'utf8');
  expect(text.split('\n').length).toBeLessThanOrEqual(100);
});
