import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, runExample, temporaryFolder, writerIn } from '../support/child';

const [source, target] = [temporaryFolder(), join(temporaryFolder(), 'site')];
const write = writerIn(source);
const read = (name) => readFileSync(join(target, name), 'utf8');
function build(folders = [source, target]) {
  const { status, stdout, stderr } = runExample('incremental-files', folders);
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

describe('with front matter', () => {
  const folders = [temporaryFolder(), temporaryFolder()];
  const post = (name, front) => writerIn(folders[0])(name, `---\r\n${front}\r\n---\r\n# Two words`);
  const authors = (names) => writerIn(folders[0])('authors.json', JSON.stringify(names));
  const built = (name) =>
    existsSync(join(folders[1], name)) && readFileSync(join(folders[1], name), 'utf8');

  test("a new name renders that author's pages, and a draft loses its page, its words and its tags", () => {
    post('a.md', 'author: one\ntags: [news, a/b]');
    post('b.md', 'author: two\ntags: news');
    post('c.md', 'author: two');
    authors({ one: 'First', two: 'Second' });
    build(folders);
    expect(built('tags/news.html')).toMatch(/"..\/a.html"[^]*"..\/b.html"/);
    expect(built('index.html')).toMatch(/"tags\/a%252Fb.html"[^]*6 words/);

    post('a.md', 'author: one\ntags: [news, a/b]\ndraft: true');
    post('c.md', 'author: one');
    authors({ one: 'First', two: 'Renamed' });
    expect(build(folders).lines.at(-1)).toBe('Rendered 2 of 2 pages.');
    expect([built('a.html'), built('tags/a%2Fb.html')]).toEqual([false, false]);
    expect(built('index.html')).toContain('4 words');

    authors({ one: 'Other', two: 'Renamed' });
    expect(build(folders).lines).toEqual(['[2/2] c.md', 'Rendered 1 of 2 pages.']);
    expect(built('c.html')).toContain('<address>Other</address>');
  });
});

test('a missing folder gets one line and a failing exit', () => {
  const { status, stderr } = runExample('incremental-files', [join(source, 'nowhere'), target]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^ENOENT.*nowhere'\n$/)]);
});

test('it is under 100 lines', () => {
  const text = readFileSync(join(projectRoot, 'examples/incremental-files/main.ts'), 'utf8');
  expect(text.split('\n').length).toBeLessThanOrEqual(100);
});
