import { needType } from '../../config-arguments.js';
import type { Naming, Variable } from '../../variables/variables.js';
import { invalidType } from '../../../core/errors.js';
import { earlierUse } from '../../variables/variables.js';

// No parser of command lines will do, since they have to know each flag's type beforehand, and here
// that comes from the layers beneath and may change with them.

/** How flags find their keys. */
export const FLAG_NAMING: Naming = { prefix: '--', separator: '.', onlyKnown: true, flags: true };

/** What starts with a hyphen is no value, unless it is a negative number or the hyphen alone. */
const NO_VALUE = /^-[^\d.]/;

/** The long flags in `argv`, up to a `--`. An earlier use of a repeated one is kept too, for a list. */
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
