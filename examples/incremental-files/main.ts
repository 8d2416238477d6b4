// Lists the titles and the broken links of the Markdown pages in a folder. Each time Enter is
// pressed it reads the folder again, and runs only the steps that the edits have reached.
//
//   npx tsx examples/incremental-files/main.ts docs

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { PipelineRun } from 'immutable-scopes';
import { emptyReport, withoutPage, withPage } from './report.js';

const folder = process.argv[2] ?? '.';
let pages = new Set<string>();
let previous: PipelineRun | undefined;

// Files are read outside the steps and put in the context, since only that is tracked.
function readPages(): Map<string, string> {
  const names = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.isDirectory() && entry.name.endsWith('.md'))
    .map(({ name }) => name);
  return new Map(names.sort().map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

function refresh(): void {
  const texts = readPages();
  let pipeline = previous?.pipeline ?? emptyReport;
  for (const page of pages) if (!texts.has(page)) pipeline = withoutPage(pipeline, page);
  for (const page of texts.keys()) if (!pages.has(page)) pipeline = withPage(pipeline, page);
  pages = new Set(texts.keys());

  const context = [...texts].map(([page, text]) => [`text:${page}`, text] as const);
  previous = pipeline.run(context, { previous });
  for (const line of previous.get('report', 'contents') as string[]) console.log(line);
  for (const line of previous.get('report', 'problems') as string[])
    console.log(`broken in ${line}`);
  console.log(`ran: ${previous.ran.join(', ') || 'nothing'}`);
}

try {
  refresh();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
createInterface({ input: process.stdin }).on('line', refresh);
