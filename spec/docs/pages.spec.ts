import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { projectRoot } from '../support/child';
import { consumerFolder, typeErrors, writeFiles } from '../support/consumer';
import { blocksOf, filesOf, PRELUDE, withAssertions } from './blocks';

const folder = consumerFolder();
const pages = [
  'README.md',
  'examples/README.md',
  ...readdirSync(join(projectRoot, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith('.md'))
  .map((name) => {
    const markdown = readFileSync(join(projectRoot, name), 'utf8');
    const blocks = blocksOf(markdown);
    const code = blocks.filter(({ language }) => language === 'ts');
    return { name, markdown, blocks, code };
  });

let errors;
beforeAll(() => {
  const modules = pages.flatMap(({ name, markdown, code }) => [
    [`${name}/page.mts`, code.map(({ text }) => text).join('\n')],
    ...filesOf(markdown)
      .filter(([file]) => /\.tsx?$/.test(file))
      .map(([file, text]) => [`${name}/${file}`, text]),
  ]);
  writeFiles(folder, modules);
  const flags = '--module nodenext --skipLibCheck --jsx react-jsx';
  errors = typeErrors(folder, Object.keys(Object.fromEntries(modules)), flags);
});

test('the compiler has nothing to say outside the pages', () => {
  expect(errors.filter((error) => !pages.some(({ name }) => error.startsWith(`${name}/`)))).toEqual(
    [],
  );
});

describe.each(pages)('$name', ({ name, markdown, blocks, code }) => {
  test('compiles, runs, and gives the results that it shows', () => {
    expect(blocks.filter(({ language }) => /^(js|javascript|typescript|)$/.test(language))).toEqual(
      [],
    );
    expect(errors.filter((error) => error.startsWith(`${name}/`))).toEqual([]);
    if (code.length === 0) return;

    const cwd = join(folder, name);
    const program = withAssertions(code.map(({ text }) => text).join(";console.log('\\0');\n"));
    writeFiles(cwd, [['page.mjs', PRELUDE + program], ...filesOf(markdown)]);
    const printed = execFileSync(process.execPath, ['page.mjs'], { cwd, encoding: 'utf8' });
    const outputs = printed.split('\0\n');
    let index = -1;
    for (const { language, mark, text } of blocks) {
      if (language === 'ts') index++;
      if (mark === 'output') expect(outputs[index]).toBe(text);
    }
  });

  test('links to files that exist', () => {
    const prose = markdown.replace(/^```[^]*?^```$|`.*?`/gm, '');
    const links = [...prose.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) => link);
    const from = dirname(join(projectRoot, name));
    expect(links.filter((link) => !existsSync(join(from, link)))).toEqual([]);
  });
});
