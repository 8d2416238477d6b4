import type { Dict } from '../../core/values/dict.js';
import type { Parts } from '../config-parts.js';
import { valuesOf } from '../layers/overrides.js';
import { listVariables, type Variable } from '../variables/variables.js';

/** How a part holds settings, any of which may be a secret. */
export type Form =
  | 'values'
  /** A tree in the form of overrides. */
  | 'overrides'
  /** The variables that set the keys of a layer. */
  | 'variables'
  /** Variables that only references read. They set no key. */
  | 'referred'
  /** Values as they were written in a file; see `variables/spellings.ts`. */
  | 'spellings';

/**
 * Which parts can hold a secret. Masking, sealing and saving all use this table, and a new part
 * does not compile until it is listed. `layers` holds whole configs, which the callers walk
 * themselves.
 */
const FORMS: Readonly<Record<keyof Parts, Form | undefined>> = {
  values: 'values',
  schemaDefaults: 'values',
  replaced: 'values',
  overrides: 'overrides',
  converted: 'overrides',
  variables: 'variables',
  env: 'referred',
  dotenv: 'referred',
  spellings: 'spellings',
  name: undefined,
  active: undefined,
  layers: undefined,
  arrays: undefined,
  secrets: undefined,
  file: undefined,
  origins: undefined,
  naming: undefined,
  omitted: undefined,
  expand: undefined,
  unknown: undefined,
  outline: undefined,
  misfits: undefined,
  edits: undefined,
  guessed: undefined,
  source: undefined,
  rollback: undefined,
};

/** The form of the part with this name, if it can hold a secret. */
export function formOf(part: unknown): Form | undefined {
  return Object.hasOwn(FORMS, part as string) ? FORMS[part as keyof Parts] : undefined;
}

/** The parts of one layer that can hold a secret, each with its form. */
function holdersIn(parts: Parts): [part: keyof Parts, form: Form, tree: Dict][] {
  return Object.entries(parts).flatMap(([part, tree]) => {
    const form = formOf(part);
    return form && tree ? [[part as keyof Parts, form, tree as Dict]] : [];
  });
}

/** Maps each part that can hold a secret, by the function for its form. */
export function mapHolders<T>(
  parts: Parts,
  by: Readonly<Record<Form, (tree: Dict, part: keyof Parts) => T>>,
): Partial<Record<keyof Parts, T>> {
  return Object.fromEntries(
    holdersIn(parts).map(([part, form, tree]) => [part, by[form](tree, part)]),
  );
}

/** The parts of one layer that have this form. */
export function holdersOf(parts: Parts, wanted: Form): Dict[] {
  return holdersIn(parts).flatMap(([, form, tree]) => (form === wanted ? tree : []));
}

/** Every tree of settings in one layer, as plain values. */
export function settingsIn(parts: Parts): Dict[] {
  return [
    ...holdersOf(parts, 'values'),
    ...holdersOf(parts, 'overrides').map((tree) => valuesOf(tree)),
  ];
}

/** The variables of one layer: those that set its keys, and those that only references read. */
export function allVariablesOf(parts: Parts): Variable[] {
  return [parts.variables, ...holdersOf(parts, 'referred')].flatMap((table) =>
    listVariables(table),
  );
}
