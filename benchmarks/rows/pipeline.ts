import { deserialize, Pipeline, Scope, serialize, type PipelineCache } from 'immutable-scopes';
import { cycle, pairs, scattered } from '../inputs.js';
import { row, type Row, type Side, type Target } from '../row.js';

/** Each input is read by ten steps, and all steps feed one goal. */
const rerunning: Side<number> = (size) => {
  let pipeline: Pipeline = Pipeline.empty().goal('all');
  for (let n = 0; n < size; n++) {
    const [input, output] = [`k${Math.floor(n / 10)}`, `out${n}`];
    pipeline = pipeline
      .step(`s${n}`, (scope) => ({ [output]: (scope.get(input) as number) + n }))
      .connect(`s${n}`, 'all');
  }
  let previous = pipeline.run(Scope.from(pairs(size / 10)));
  const next = cycle(scattered(100, size / 10));
  return () => {
    const n = next();
    const context = previous.context.update(`k${n}`, (value) => (value as number) + 1);
    previous = pipeline.run(context, { previous });
    return previous.get('all', `out${10 * n}`);
  };
};

/** The same sums as `rerunning`, all computed again in a loop. */
const summing: Side<number> = (size) => {
  const inputs = new Map(pairs(size / 10));
  const names = Array.from(
    { length: size },
    (_, n) => [`k${Math.floor(n / 10)}`, `out${n}`] as const,
  );
  const next = cycle(scattered(100, size / 10));
  return () => {
    const n = next();
    inputs.set(`k${n}`, inputs.get(`k${n}`)! + 1);
    const outputs = new Map<string, number>();
    names.forEach(([input, output], at) => outputs.set(output, inputs.get(input)! + at));
    return outputs.get(`out${10 * n}`);
  };
};

interface Page {
  readonly path: string;
  readonly text: string;
}

const pagesOf = (size: number): Page[] =>
  Array.from({ length: size }, (_, n) => ({ path: `pages/${n}.md`, text: `Page number ${n}` }));

/** Takes 20 µs, by the clock. */
function render({ text }: Page, theme: string): string {
  const end = performance.now() + 0.02;
  while (performance.now() < end);
  return `<p class="${theme}">${text}</p>`;
}

const site = Pipeline.strict<{ pages: Page[]; theme: string }>()
  .each('html', 'pages', (page, s) => render(page, s.get('theme')), { id: 'path', version: 1 })
  .goal('site', { from: ['html'] });

/** After each edit, a run starts from the last run or the text of a cache. A loop renders every page. */
function rebuilding(from: 'loop' | 'run' | 'cache', isCopied: boolean): Side<number> {
  return (size) => {
    let pages = pagesOf(size);
    let run = site.run({ pages, theme: 'dark' });
    let text = from === 'cache' ? serialize(run.toCache()) : '';
    const next = cycle(scattered(100, size));
    return () => {
      const n = next();
      pages = pages.with(n, { ...pages[n]!, text: `${pages[n]!.text}!` });
      if (isCopied) pages = pages.map((page) => ({ ...page }));
      if (from === 'loop') return pages.map((page) => render(page, 'dark'));
      const previous = from === 'cache' ? deserialize<PipelineCache>(text) : run;
      run = site.run({ pages, theme: 'dark' }, { previous });
      if (from === 'cache') text = serialize(run.toCache());
      return run.outputs.site.html;
    };
  };
}

const itemRow = (
  id: string,
  work: string,
  from: 'run' | 'cache',
  isCopied: boolean,
  target?: Target,
): Row =>
  row({
    id,
    work,
    size: 10_000,
    input: (size) => size,
    operations: 1,
    ours: rebuilding(from, isCopied),
    rivals: [{ name: 'a plain loop', is: rebuilding('loop', isCopied), target }],
  });

export const pipelineRows: Row[] = [
  row({
    id: '16',
    work: '10,000 cheap steps, one input changed that 10 of them read',
    size: 10_000,
    input: (size) => size,
    operations: 1,
    ours: rerunning,
    rivals: [{ name: 'a plain loop', is: summing }],
  }),
  itemRow('28a', '`each` over 10,000 items of 20 µs, one changed', 'run', false, { better: 20 }),
  itemRow('28b', 'the same, where every item is a new object', 'run', true),
  itemRow('28c', 'that again, with the cache read from text and written back', 'cache', true),
];
