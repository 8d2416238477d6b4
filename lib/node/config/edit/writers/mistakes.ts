import { isPlainObject } from '../../../../core/values/values.js';
import { valueIn, type Path, type Section, type Context } from './outline.js';

// Refuses edits that could be written, but would not do what the caller intends.

/** Refuses a new section `editor` beside a key such as `"editor.fontSize"`, which it would not override. */
export function refuseSectionsBesideDots(context: Context, before: Section, after: Section): void {
  eachNewSection(before, after, [], (path, _, parent) => {
    const dotted = Object.keys(parent).find((name) => name.startsWith(`${path.at(-1)}.`));
    if (dotted === undefined) return;
    context.refuse(
      path,
      `the file has the key ${JSON.stringify(dotted)} there. If that is a path, give the option dotted: true, and if it is one name, the option dotted: false`,
    );
  });
}

/**
 * Refuses to set `hosts.1` in a file with `HOSTS=a,b,c`. Without the weaker layers that value is a
 * string, so the other items would be lost.
 */
export function refuseEditsInsideText(context: Context, before: Section, after: Section): void {
  eachNewSection(before, after, [], (path, section, parent) => {
    const old = valueIn(parent, path.at(-1)!);
    if (typeof old !== 'string') return;
    if (/^\s*[[{]/.test(old) || Object.keys(section).some((name) => /^\d+$/.test(name)))
      context.refuse(path, 'a variable is only text, and cannot be edited in part. Set all of it');
  });
}

/**
 * Visits each section of `after` that was not a section in `before`. `parent` is the old section
 * around it.
 */
function eachNewSection(
  before: Section,
  after: Section,
  path: Path,
  visit: (path: Path, section: Section, parent: Section) => void,
): void {
  for (const [name, value] of Object.entries(after)) {
    if (!isPlainObject(value)) continue;
    const old = valueIn(before, name);
    if (isPlainObject(old)) eachNewSection(old, value, [...path, name], visit);
    else visit([...path, name], value, before);
  }
}
