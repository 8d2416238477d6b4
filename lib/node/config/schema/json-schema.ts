import type { Segments } from '../../../config/keys/keys.js';
import { childOf, readIn } from '../../../config/keys/stored-values.js';
import { TYPES, type Outline } from '../../../config/variables/outline.js';
import type { Schema } from '../../../core/value-checks.js';
import { ABSENT, isPlainObject, listAt, type PlainObject } from '../../../core/values/values.js';

/** What can be learnt of a schema before it is given any settings. */
export interface Survey {
  readonly outline: Outline;
  /** Plain data, or `ABSENT`. Some of it may lie in sections that turn out not to be there. */
  readonly defaults: unknown;
  /** The defaults that are whole sections, each with its key. They lie beneath a section that is given. */
  readonly sections?: readonly (readonly [key: Segments, value: PlainObject])[];
}

interface HasJsonSchema {
  readonly jsonSchema?: { input(options: { target: string; libraryOptions: object }): unknown };
}

/** So that a Date or a transform is any value to zod, valibot and ArkType, and no error. */
const LENIENT = {
  unrepresentable: 'any',
  errorMode: 'ignore',
  fallback: ({ base }: { base: unknown }): unknown => base,
};

/** Definitions that refer to one another can be unrolled without end. Past this, anything goes. */
const MOST_NODES = 20_000;
const MOST_DEPTH = 100;

const ANYTHING: Survey = { outline: {}, defaults: ABSENT };

/** What a schema tells through Standard JSON Schema, if it offers that. */
export function surveyByJsonSchema(schema: Schema): Survey | undefined {
  const { jsonSchema } = schema['~standard'] as HasJsonSchema;
  for (const target of jsonSchema ? ['draft-2020-12', 'draft-07'] : []) {
    let root: unknown;
    try {
      root = jsonSchema!.input({ target, libraryOptions: LENIENT });
    } catch {
      // The standard has it throw for a target that it lacks, and for what it cannot express.
      continue;
    }
    return surveyOf(root);
  }
  return undefined;
}

function surveyOf(root: unknown): Survey {
  const open = new Set<unknown>();
  let nodes = 0;

  function visit(node: unknown): Survey {
    if (!isPlainObject(node) || open.has(node) || open.size > MOST_DEPTH || ++nodes > MOST_NODES) {
      return ANYTHING;
    }
    open.add(node);
    const visitAll = (list: unknown): Survey[] => (Array.isArray(list) ? list.map(visit) : []);
    const target = typeof node.$ref === 'string' ? [visit(readIn(root, pathOf(node.$ref)))] : [];
    const choices = [...visitAll(node.anyOf), ...visitAll(node.oneOf)];
    const all = [own(node), ...target, ...visitAll(node.allOf), eitherOf(choices)];
    open.delete(node);
    const defaults = [...all.map((one) => one.defaults), childOf(node, 'default')].reduce(over);
    // The default of a choice belongs to one of its kinds, and would spoil the others.
    const isSection =
      isPlainObject(node.default) && choices.filter(({ outline }) => outline.keys).length < 2;
    const sections = [
      ...(isSection ? [[[], node.default as PlainObject] as const] : []),
      ...all.flatMap((one) => one.sections ?? []),
    ];
    return { outline: joined(all.map(({ outline }) => outline)), defaults, sections };
  }

  function own(node: PlainObject): Survey {
    const { properties, additionalProperties, patternProperties, items, prefixItems } = node;
    const others = [
      additionalProperties,
      Object.values(patternProperties ?? {}),
      items,
      prefixItems,
    ];
    const rests = others.flat().filter(Boolean).map(visit);
    const rest = rests.length > 0 ? eitherOf(rests).outline : undefined;
    const listed = [readIn(node, ['propertyNames', 'enum'])]
      .flat()
      .filter((name) => typeof name === 'string');
    const named = Object.entries(properties ?? {}).map(
      ([name, inner]) => [name, visit(inner)] as const,
    );
    const keys = [
      ...listed.map((name) => [name, rest ?? {}]),
      ...named.map(([name, { outline }]) => [name, outline]),
    ];
    const defaults = named
      .filter(([, one]) => one.defaults !== ABSENT)
      .map(([name, one]) => [name, one.defaults]);
    const types = typesOf(node);
    return {
      outline: {
        ...(types && { types }),
        ...((!!properties || keys.length > 0) && {
          keys: Object.fromEntries(keys) as Outline['keys'],
        }),
        ...(rest && { rest }),
      },
      defaults: defaults.length > 0 ? Object.fromEntries(defaults) : ABSENT,
      sections: named.flatMap(([name, { sections = [] }]) =>
        sections.map(([key, value]) => [[name, ...key], value] as const),
      ),
    };
  }

  return visit(root);
}

function pathOf(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((name) => name.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function typesOf(node: PlainObject): Outline['types'] {
  const values: unknown = 'const' in node ? [node.const] : node.enum;
  const names = [node.type ?? (Array.isArray(values) ? values.map(typeOf) : [])].flat();
  const types = TYPES.filter(
    (type) => names.includes(type) || (type === 'number' && names.includes('integer')),
  );
  return types.length > 0 ? types : undefined;
}

/** The type of `value` by its name in an outline, if it has one there. */
export function typeOf(value: unknown): (typeof TYPES)[number] | undefined {
  if (typeof value !== 'object') return TYPES.find((type) => type === typeof value);
  return value === null
    ? 'null'
    : Array.isArray(value)
      ? 'array'
      : isPlainObject(value)
        ? 'object'
        : undefined;
}

/** Only one choice can be made, so there are defaults only if no two have any. */
function eitherOf(choices: readonly Survey[]): Survey {
  const outlines = choices.map(({ outline }) => outline);
  if (outlines.some((outline) => Object.keys(outline).length === 0)) return ANYTHING;
  const defaults = choices.map((one) => one.defaults).filter((one) => one !== ABSENT);
  return { outline: joined(outlines), defaults: defaults.length === 1 ? defaults[0] : ABSENT };
}

/** The outline with the types and keys of all of these. */
export function joined(outlines: readonly Outline[]): Outline {
  if (outlines.length === 1) return outlines[0]!;
  const types = TYPES.filter((type) => outlines.some((one) => one.types?.includes(type)));
  const byName = new Map<string, Outline[]>();
  for (const [name, inner] of outlines.flatMap(({ keys }) => Object.entries(keys ?? {}))) {
    listAt(byName, name).push(inner);
  }
  const keys = [...byName].map(([name, all]) => [name, joined(all)] as const);
  const rests = outlines.flatMap(({ rest }) => rest ?? []);
  return {
    ...(types.length > 0 && { types }),
    ...(outlines.some((one) => one.keys) && { keys: Object.fromEntries(keys) }),
    ...(rests.length > 0 && { rest: joined(rests) }),
  };
}

function over(weaker: unknown, stronger: unknown): unknown {
  if (isPlainObject(weaker) && isPlainObject(stronger)) return { ...weaker, ...stronger };
  return stronger === ABSENT ? weaker : stronger;
}
