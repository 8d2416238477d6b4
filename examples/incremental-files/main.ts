// Builds a folder of Markdown into a site. A second start renders only the pages that changed.
//
//   npx tsx examples/incremental-files/main.ts docs /tmp/site

import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { Pipeline, ScopesError, type PipelineCache, type StepEvent } from 'immutable-scopes';
import { loadSnapshot, saveSnapshot } from 'immutable-scopes/node';
import { Marked } from 'marked';

type Page = { readonly file: string; readonly title: string; readonly html: string };
type Saved = { readonly cache?: PipelineCache; readonly files: readonly string[] };

const escape = (text: string): string => text.replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);
const markdown = new Marked({
  walkTokens(token) {
    if (token.type === 'link') token.href = token.href.replace(/^([^:#]*)\.md(?=#|$)/, '$1.html');
  },
});

function page(file: string, title: string, body: string): Page {
  const style = 'body { max-width: 50rem; margin: 2rem auto; font: 1rem/1.5 system-ui }';
  const head = `<meta charset="utf-8"><title>${escape(title)}</title><style>${style}</style>`;
  return { file, title, html: `<!doctype html>\n${head}\n${body}` };
}

function render(text: string, _: unknown, path: string): Page {
  const heading = markdown.lexer(text).find((token) => token.type === 'heading');
  const title = heading && 'text' in heading ? String(heading.text) : path;
  return page(path.replace(/md$/, 'html'), title, markdown.parse(text, { async: false }));
}

function contents(pages: readonly Page[]): Page {
  const link = ({ file, title }: Page): string =>
    `<li><a href="${file.split('/').map(encodeURIComponent).join('/')}">${escape(title)}</a>\n`;
  return page(
    'index.html',
    'Contents',
    `<h1>Contents</h1>\n<ul>\n${pages.map(link).join('')}</ul>`,
  );
}

// Raise the version when `render` or the renderer changes. The index is cheap, and so has none.
const site = Pipeline.strict<{ texts: Map<string, string> }>()
  .each('pages', 'texts', render, { version: 1 })
  .step('index', (s) => ({ index: contents([...s.get('pages').values()]) }), {
    from: ['pages'],
    when: (s) => !s.get('texts').has('index.md'),
  })
  .goal('site', { from: ['pages', 'index'] });

// Files are read outside the steps and put in the context, since only that is tracked.
async function readTexts(folder: string): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  for (const name of (await readdir(folder, { recursive: true })).sort()) {
    const path = name.replaceAll(sep, '/');
    if (!path.endsWith('.md') || /(^|\/)(\.|node_modules\/)/.test(path)) continue;
    texts.set(path, new TextDecoder().decode(await readFile(join(folder, name))));
  }
  return texts;
}

function showProgress({ item, items, status, ms }: StepEvent): void {
  if (!items || status !== 'finished') return;
  console.log(`[${items.done}/${items.total}] ${String(item)} (${ms?.toFixed()} ms)`);
}

async function build(source?: string, target?: string): Promise<void> {
  if (!source || !target) throw new Error('Give the folder of Markdown, and that of the site.');
  const cacheFile = join(target, '.cache.json');
  const saved = await loadSnapshot<Saved>(cacheFile).catch((error: Error): Saved => {
    if (error instanceof ScopesError && error.code === 'BAD_SNAPSHOT') console.warn(error.message);
    return { files: [] };
  });
  const texts = await readTexts(source);
  const run = site.run({ texts }, { previous: saved.cache, onStep: showProgress });
  const { pages, index } = run.outputs.site;

  // Writing is no step: a file that somebody deleted has to come back, though nothing changed.
  const all = [...pages.values(), ...(index ? [index] : [])];
  const files = new Set(all.map(({ file }) => file));
  for (const old of saved.files) if (!files.has(old)) await rm(join(target, old), { force: true });
  for (const { file, html } of all) {
    const path = join(target, file);
    await mkdir(dirname(path), { recursive: true });
    if ((await readFile(path, 'utf8').catch(() => '')) !== html) await writeFile(path, html);
  }
  await saveSnapshot(cacheFile, { cache: run.toCache(), files: [...files] });
  console.log(`Rendered ${run.why('pages').items?.length ?? 0} of ${pages.size} pages.`);
}

build(process.argv[2], process.argv[3]).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
