import { needType } from '../../config-arguments.js';
import { earlierUse, type Naming, type Variable } from '../../variables/variables.js';
import { invalidType } from '../../../core/errors.js';

// Existing argument parsers need each flag's type in advance. Here the type comes from the weaker
// layers and can change with them, so this file only splits the arguments, and `variables/flags.ts`
// interprets them.

export const FLAG_NAMING: Naming = { prefix: '--', separator: '.', onlyKnown: true, flags: true };

/**
 * An argument that starts with a hyphen is not a value, unless it is a negative number or just `-`.
 */
const NO_VALUE = /^-[^\d.]/;

/** The long flags in `argv`, up to a `--`. Every use of a repeated flag is kept, for lists. */
export function flagsOf(argv: readonly string[]): Variable[] {
  if (!Array.isArray(argv)) throw invalidType('argv', 'an array of arguments', argv);
  const given = Array.from(argv, (one: string) => needType('Each item of argv', one, 'string'));
  const words = given.includes('--') ? given.slice(0, given.indexOf('--')) : given;
  const flags = new Map<string, Variable>();
  const repeated: Variable[] = [];
  words.forEach((word, position) => {
    if (!word.startsWith('--')) return;
    const [equals, next] = [word.indexOf('='), words[position + 1]];
    const name = equals < 0 ? word : word.slice(0, equals);
    const earlier = flags.get(name);
    if (earlier) repeated.push({ ...earlier, name: earlierUse(name, earlier.position!) });
    if (equals >= 0) flags.set(name, { name, text: word.slice(equals + 1), position });
    else if (next === undefined || NO_VALUE.test(next))
      flags.set(name, { name, text: '', position, form: 'alone' });
    else flags.set(name, { name, text: next, position, form: 'apart' });
  });
  return [...flags.values(), ...repeated];
}
