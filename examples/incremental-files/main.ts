// Builds a folder of Markdown into a site. A second start renders only the pages that changed.
//
//   npx tsx examples/incremental-files/main.ts docs /tmp/site
//
// A file's front matter may have `author`, `tags` and `draft`. `authors.json` maps authors to their names.

import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { ScopesError, type PipelineCache, type StepEvent } from 'immutable-scopes';
import { loadSnapshot, saveSnapshot } from 'immutable-scopes/node';
import { fileOfPost, fileOfTag } from './pages.js';
import { site, type Sources } from './site.js';

type Saved = { readonly cache?: PipelineCache };

// Files are read outside the steps and put in the context, since only that is tracked.
async function readSources(folder: string): Promise<Sources> {
  const read = async (name: string): Promise<string> =>
    new TextDecoder().decode(await readFile(join(folder, name)));
  const names = (await readdir(folder, { recursive: true })).sort();
  const texts = new Map<string, string>();
  for (const name of names) {
    const path = name.replaceAll(sep, '/');
    if (path.endsWith('.md') && !/(^|\/)(\.|node_modules\/)/.test(path))
      texts.set(path, await read(name));
  }
  const authors = names.includes('authors.json') ? await read('authors.json') : '{}';
  return { texts, authors: JSON.parse(authors) as Sources['authors'] };
}

function showProgress({ step, item, items, status, ms }: StepEvent): void {
  if (step !== 'pages' || !items || status !== 'finished') return;
  console.log(`[${items.done}/${items.total}] ${String(item)} (${ms?.toFixed()} ms)`);
}

async function build(source?: string, target?: string): Promise<void> {
  if (!source || !target) throw new Error('Give the folder of Markdown, and that of the site.');
  const cacheFile = join(target, '.cache.json');
  const saved = await loadSnapshot<Saved>(cacheFile).catch((error: Error): Saved => {
    if (error instanceof ScopesError && error.code === 'BAD_SNAPSHOT') console.warn(error.message);
    return {};
  });
  const run = site.run(await readSources(source), { previous: saved.cache, onStep: showProgress });
  const { pages, tags, index } = run.outputs.site;

  // A page that was deleted or became a draft is removed, and so is a tag that no page has.
  const removed = (step: 'pages' | 'tags'): string[] => (run.why(step).removed ?? []).map(String);
  for (const file of [...removed('pages').map(fileOfPost), ...removed('tags').map(fileOfTag)]) {
    await rm(join(target, file), { force: true });
  }
  // Writing is no step: a file that somebody deleted has to come back, though nothing changed.
  for (const { file, html } of [...pages.values(), ...tags.values(), ...(index ? [index] : [])]) {
    const path = join(target, file);
    await mkdir(dirname(path), { recursive: true });
    if ((await readFile(path, 'utf8').catch(() => '')) !== html) await writeFile(path, html);
  }
  await saveSnapshot(cacheFile, { cache: run.toCache() });
  console.log(`Rendered ${run.why('pages').items?.length ?? 0} of ${pages.size} pages.`);
}

build(process.argv[2], process.argv[3]).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
