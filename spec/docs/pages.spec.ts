import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import manifest from '../../package.json';
import { projectRoot } from '../support/child';
import { consumerFolder, typeErrors, writeFiles } from '../support/consumer';
import { blocksOf, filesOf, modulesOf, PRELUDE, sourceOf, withAssertions } from './blocks';

const folder = consumerFolder();
const pages = [
  'README.md',
  'examples/README.md',
  ...readdirSync(join(projectRoot, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith('.md') && !name.includes('.build'))
  .map((name) => ({ name, markdown: readFileSync(join(projectRoot, name), 'utf8') }));

let errors;
beforeAll(() => {
  const files = pages.flatMap(({ name, markdown }) => [
    ...modulesOf(markdown).map((blocks, index) => [`${name}/${index}.mts`, sourceOf(blocks)]),
    ...filesOf(markdown)
      .filter(([file]) => /\.tsx?$/.test(file))
      .map(([file, text]) => [`${name}/${file}`, text]),
  ]);
  writeFiles(folder, files);
  const flags = '--module nodenext --skipLibCheck --jsx react-jsx';
  errors = typeErrors(folder, Object.keys(Object.fromEntries(files)), flags);
});

test('the compiler has nothing to say outside the pages', () => {
  expect(errors.filter((error) => !pages.some(({ name }) => error.startsWith(`${name}/`)))).toEqual(
    [],
  );
});

/** What the commands of a transcript print today, in the form of that transcript. */
function replay(transcript, cwd) {
  const command = join(projectRoot, manifest.bin['immutable-scopes']);
  const lines = [...transcript.matchAll(/^\$ (?:npx )?immutable-scopes (.*)\n/gm)];
  const printedBy = (args) =>
    spawnSync(`"${process.execPath}" "${command}" ${args}`, { cwd, shell: true }).stdout;
  return lines.map(([line, args]) => line + printedBy(args)).join('');
}

const proseOf = (markdown) => markdown.replace(/^```[^]*?^```$/gm, '');

/** The anchors that GitHub gives to the headings of a page. */
function anchorsOf(file) {
  const headings = proseOf(readFileSync(file, 'utf8')).match(/(?<=^#+ ).*/gm);
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

describe.each(pages)('$name', ({ name, markdown }) => {
  test('compiles, runs, and gives the results that it shows', () => {
    const blocks = blocksOf(markdown);
    expect(blocks.filter(({ language }) => /^(js|javascript|typescript|)$/.test(language))).toEqual(
      [],
    );
    expect(errors.filter((error) => error.startsWith(`${name}/`))).toEqual([]);

    for (const [index, module] of modulesOf(markdown).entries()) {
      const cwd = join(folder, name, `run-${index}`);
      const program = withAssertions(module.map(({ text }) => text).join(";console.log('\\0');\n"));
      writeFiles(cwd, [['page.mjs', PRELUDE + program], ...filesOf(markdown)]);
      const printed = execFileSync(process.execPath, ['page.mjs'], { cwd, encoding: 'utf8' });
      for (const [at, output] of printed.split('\0\n').entries()) {
        if ('output' in module[at]) expect(output).toBe(module[at].output);
      }
    }

    const cwd = join(folder, name, 'shell');
    writeFiles(cwd, filesOf(markdown));
    for (const { language, text } of blocks) {
      if (language === 'console') expect(replay(text, cwd)).toBe(text);
    }
  });

  test('links to files and headings that exist', () => {
    const prose = proseOf(markdown).replace(/`.*?`/g, '');
    const links = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)];
    const isBroken = ([, path, anchor]) => {
      const file = path ? join(projectRoot, dirname(name), path) : join(projectRoot, name);
      return !existsSync(file) || (anchor !== '' && !anchorsOf(file).includes(anchor));
    };
    expect(links.filter(isBroken).map(([link]) => link)).toEqual([]);
  });
});
