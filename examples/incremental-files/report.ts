import { Pipeline, type StepScope } from 'immutable-scopes';

/** The context: each page's text under `text:NAME`. */
interface Site {
  readonly [text: `text:${string}`]: string;
}

type Lines = Record<string, string>;

function parse(page: string): (s: StepScope<Site>) => object {
  return (s) => {
    const text = s.getOrThrow(`text:${page}`);
    const links = [...text.matchAll(/\]\(([^):#/]+\.md)[)#]/g)].map((match) => match[1]!);
    return { titles: { [page]: /^# +(.*\S)/m.exec(text)?.[1] ?? '(untitled)' }, links };
  };
}

function check(page: string): (s: StepScope<Site & { links: string[] }>) => object {
  return (s) => {
    // `has` makes the step depend on whether a page exists, and not on its text.
    const dead = s.get('links').filter((link) => !s.has(`text:${link}`));
    return dead.length === 0 ? {} : { broken: { [page]: dead.join(', ') } };
  };
}

function listed(lines: Lines = {}): string[] {
  return Object.entries(lines)
    .map(([page, line]) => `${page}: ${line}`)
    .sort();
}

/** The report of a folder with no pages yet. */
export const emptyReport: Pipeline = Pipeline.empty<{ titles?: Lines; broken?: Lines }>()
  .step('contents', (s) => ({ contents: listed(s.get('titles')) }))
  .step('problems', (s) => ({ problems: listed(s.get('broken')) }))
  .goal('report')
  .connect('contents', 'report')
  .connect('problems', 'report');

export function withPage(report: Pipeline, page: string): Pipeline {
  return report
    .step(`parse ${page}`, parse(page))
    .step(`check ${page}`, check(page))
    .connect(`parse ${page}`, 'contents', { from: 'titles' })
    .connect(`parse ${page}`, `check ${page}`, { from: 'links' })
    .connect(`check ${page}`, 'problems');
}

export function withoutPage(report: Pipeline, page: string): Pipeline {
  return report.remove(`parse ${page}`).remove(`check ${page}`);
}
