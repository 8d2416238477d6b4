// From Markdown to HTML. These are plain functions, which know nothing of the pipeline.

import { Marked } from 'marked';
import { parse } from 'yaml';

/** A Markdown file, with what its front matter says. */
export interface Post {
  readonly file: string;
  readonly title: string;
  readonly body: string;
  readonly author: string | undefined;
  readonly tags: readonly string[];
  readonly isDraft: boolean;
}

export interface Page {
  readonly file: string;
  readonly title: string;
  readonly html: string;
}

type Linkable = Pick<Page, 'file' | 'title'>;
type FrontMatter = { author?: unknown; tags?: unknown; draft?: unknown } | null;

const escape = (text: string): string => text.replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);
const markdown = new Marked({
  walkTokens(token) {
    if (token.type === 'link') token.href = token.href.replace(/^([^:#]*)\.md(?=#|$)/, '$1.html');
  },
});

export const fileOfPost = (path: string): string => path.replace(/md$/, 'html');
export const fileOfTag = (tag: string): string => `tags/${encodeURIComponent(tag)}.html`;

export function postOf(text: string, path: string): Post {
  const [front = '', yaml = ''] = /^---\r?\n([^]*?)^---\r?$/my.exec(text) ?? [];
  const { author, tags = [], draft } = (parse(yaml) as FrontMatter) ?? {};
  const body = text.slice(front.length);
  const heading = markdown.lexer(body).find((token) => token.type === 'heading');
  return {
    file: fileOfPost(path),
    title: heading && 'text' in heading ? String(heading.text) : path,
    body,
    author: typeof author === 'string' ? author : undefined,
    tags: [tags ?? []].flat().map(String),
    isDraft: draft === true,
  };
}

export function wordsIn({ body }: Post): number {
  return body.match(/[\p{L}\p{N}]+(?:['’-][\p{L}\p{N}]+)*/gu)?.length ?? 0;
}

function page(file: string, title: string, body: string): Page {
  const style = 'body { max-width: 50rem; margin: 2rem auto; font: 1rem/1.5 system-ui }';
  const head = `<meta charset="utf-8"><title>${escape(title)}</title><style>${style}</style>`;
  return { file, title, html: `<!doctype html>\n${head}\n${body}` };
}

/** A list of links, for a page from which `root` leads to the top of the site. */
function links(pages: Iterable<Linkable>, root = ''): string {
  const link = ({ file, title }: Linkable): string =>
    `<li><a href="${root}${file.split('/').map(encodeURIComponent).join('/')}">${escape(title)}</a>\n`;
  return `<ul>\n${[...pages].map(link).join('')}</ul>\n`;
}

export function postPage({ file, title, body }: Post, author: string | undefined): Page {
  const byline = author ? `<address>${escape(author)}</address>` : '';
  return page(file, title, markdown.parse(body, { async: false }) + byline);
}

export function tagPage(tag: string, posts: Iterable<Post>): Page {
  return page(fileOfTag(tag), tag, `<h1>${escape(tag)}</h1>\n${links(posts, '../')}`);
}

export function contents(pages: Iterable<Page>, tags: Iterable<Page>, words: number): Page {
  const sorted = [...tags].sort((a, b) => a.title.localeCompare(b.title, 'en'));
  const index = sorted.length > 0 ? `<h2>Tags</h2>\n${links(sorted)}` : '';
  return page(
    'index.html',
    'Contents',
    `<h1>Contents</h1>\n${links(pages)}${index}<p>${words} words</p>`,
  );
}
