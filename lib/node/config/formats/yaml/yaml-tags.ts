import { needType } from '../../../../config/loading/loading.js';
import { invalidArgument, invalidType } from '../../../../core/errors.js';
import { isPlainObject } from '../../../../core/values/values.js';

/**
 * Computes the value of a custom YAML tag. It receives the tagged text, or the plain data of a
 * tagged list or map, and the tag. If it returns `undefined`, the key is left out.
 */
// Declared as a method so that its parameter is bivariant: `(text: string) => …` is accepted too.
export type TagFunction = { read(value: unknown, tag: string): unknown }['read'];

/** A function for each tag, such as `'!env'`. The one under `'*'` handles all other tags. */
export type Tags = Readonly<Record<string, TagFunction>>;

const STANDARD = /^tag:yaml\.org,2002:/;
const BUILT_IN =
  /^(?:!|!!(?:str|int|float|bool|null|map|seq|binary|timestamp|merge|set|omap|pairs))$/;

/** `tag` as the file writes it, or `undefined` if it is one of YAML's built-in tags. */
export function customTag(tag: string | undefined): string | undefined {
  const written = tag?.replace(STANDARD, '!!');
  return written && !BUILT_IN.test(written) ? written : undefined;
}

/** The function for a custom `tag`, if there is one. */
export function functionFor(tags: Tags = {}, tag: string): TagFunction | undefined {
  return Object.hasOwn(tags, tag) ? tags[tag] : tags['*'];
}

/** Returns the option `tags` if it is well formed. */
export function checkTags(tags: Tags): Tags {
  if (!isPlainObject(tags)) throw invalidType('tags', 'an object of functions', tags);
  for (const [tag, read] of Object.entries(tags)) {
    if (!/^\*$|^!|:/.test(tag) || !customTag(tag)) {
      throw invalidArgument('Each key of tags', 'a tag of your own such as "!env", or "*"', tag);
    }
    needType(`The function for ${tag}`, read, 'function');
  }
  return tags;
}
