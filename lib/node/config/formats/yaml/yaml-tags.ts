import { needType } from '../../../../config/loading/loading.js';
import { invalidArgument, invalidType } from '../../../../core/errors.js';
import { isPlainObject } from '../../../../core/values/values.js';

/**
 * What a YAML tag stands for. It is given the tagged text, or the plain data of a list or map, and the
 * tag. For `undefined` the key is left out.
 */
// As a method it also takes a function that says which of these it expects.
export type TagFunction = { read(value: unknown, tag: string): unknown }['read'];

/** A function for each tag, such as `'!env'`. That of `'*'` takes all others. */
export type Tags = Readonly<Record<string, TagFunction>>;

const STANDARD = /^tag:yaml\.org,2002:/;
const BUILT_IN =
  /^(?:!|!!(?:str|int|float|bool|null|map|seq|binary|timestamp|merge|set|omap|pairs))$/;

/** `tag` as it is written, if it is none of YAML's own. */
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
