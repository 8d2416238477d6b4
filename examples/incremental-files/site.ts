import { Pipeline } from 'immutable-scopes';
import { contents, postOf, postPage, tagPage, wordsIn } from './pages.js';

export interface Sources {
  /** The text of each Markdown file, by its path. */
  readonly texts: Map<string, string>;
  /** The name of each author, by the id that front matter gives. */
  readonly authors: Record<string, string>;
}

// Raise the version when pages.ts or the renderer changes.
const version = 1;

export const site = Pipeline.strict<Sources>()
  .each('posts', 'texts', (text, _, path) => postOf(text, path), { version })
  .filter('live', 'posts', (post) => !post.isDraft, { from: ['posts'], version })
  // A page depends on its own author alone, and not on the whole table.
  .each(
    'pages',
    'live',
    (post, s) => postPage(post, post.author && s.getIn(['authors', post.author])),
    { from: ['live'], version },
  )
  .groupBy('byTag', 'live', (post) => post.tags, { from: ['live'], version })
  .each('tags', 'byTag', (posts, _, tag) => tagPage(tag, posts.values()), {
    from: ['byTag'],
    version,
  })
  .reduce(
    'words',
    'live',
    { map: wordsIn, combine: (a, b) => a + b, empty: 0 },
    { from: ['live'], version },
  )
  // This step is cheap, so it has no version and stays out of the cache.
  .step(
    'index',
    (s) => ({ index: contents(s.get('pages').values(), s.get('tags').values(), s.get('words')) }),
    {
      from: ['pages', 'tags', 'words'],
      when: (s) => !s.hasIn(['pages', 'index.md']),
    },
  )
  .goal('site', { from: ['pages', 'tags', 'index'] });
