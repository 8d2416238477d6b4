import { isSchema } from '../../core/value-checks.js';
import type { Segments } from '../keys/keys.js';
import { childOf, isSection, readIn } from '../keys/stored-values.js';
import { percentDecoded } from '../references/sizes.js';
import { TYPES, type Outline } from '../variables/outline.js';
import type { Schema } from '../../core/value-checks.js';
import { ABSENT, isPlainObject, listAt, type PlainObject } from '../../core/values/values.js';
import { isTransparent, levelOf } from './libraries.js';

/** What can be learnt of a schema before it is given any settings. */
export interface Survey {
  readonly outline: Outline;
  /** Plain data, or `ABSENT`. Some of it may lie in sections that turn out not to be there. */
  readonly defaults: unknown;
  /**
   * The defaults that are whole objects or arrays, outermost first. They lie beneath what sets a
   * key in one.
   */
  readonly sections?: readonly (readonly [key: Segments, value: unknown])[];
  /** Whether it is a choice among several kinds of object. */
  readonly isChoice?: boolean;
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

/** What a schema tells through Standard JSON Schema, or else by how it was built, if either. */
export function surveyIfTold(schema: Schema): Survey | undefined {
  const { jsonSchema } = schema['~standard'] as HasJsonSchema;
  for (const target of jsonSchema ? ['draft-2020-12', 'draft-07'] : []) {
    let root: unknown;
    try {
      root = jsonSchema!.input({ target, libraryOptions: LENIENT });
    } catch {
      // The standard has it throw for a target that it lacks, and for what it cannot express.
      continue;
    }
    // zod puts a `~standard` of its own on the result, which is no schema to look into.
    return surveyOf(isPlainObject(root) ? { ...root } : root);
  }
  return isTransparent(schema) ? surveyOf(schema) : undefined;
}

function surveyOf(root: unknown): Survey {
  const open = new Set<unknown>();
  let nodes = 0;

  function visit(given: unknown): Survey {
    if (open.has(given) || open.size > MOST_DEPTH || ++nodes > MOST_NODES) return ANYTHING;
    const node = nodeOf(given);
    if (!node) return ANYTHING;
    open.add(given);
    const visitAll = (list: unknown): Survey[] => (Array.isArray(list) ? list.map(visit) : []);
    const target = typeof node.$ref === 'string' ? [visit(targetOf(node.$ref, root))] : [];
    const choices = [...visitAll(node.anyOf), ...visitAll(node.oneOf)];
    const all = [own(node), ...target, ...visitAll(node.allOf), eitherOf(choices)];
    open.delete(given);
    const ownDefault = childOf(node, 'givenDefault' in node ? 'givenDefault' : 'default');
    const defaults = [...all.map((one) => one.defaults), ownDefault].reduce(over);
    // The default of a choice belongs to one of its kinds, and would spoil the others.
    const isOfOneKind =
      choices.filter(({ outline }) => outline.keys).length < 2 &&
      ![...all, ...choices].some(({ isChoice }) => isChoice);
    const sections = [
      ...(isSection(node.default) && isOfOneKind ? [[[], node.default] as const] : []),
      ...all.flatMap((one) => one.sections ?? []),
    ];
    return {
      outline: joined(all.map(({ outline }) => outline)),
      defaults,
      sections,
      isChoice: !isOfOneKind,
    };
  }

  function own(node: PlainObject): Survey {
    const { properties, additionalProperties, patternProperties, items, prefixItems } = node;
    // Before draft 2020-12, a tuple had its positions in `items`.
    const [positions, laterItems] = Array.isArray(items)
      ? [items, node.additionalItems]
      : [prefixItems, items];
    const others = [
      additionalProperties,
      ...Object.values(nodeOf(patternProperties) ?? {}),
      laterItems,
    ];
    const rests = others.filter(Boolean).map(visit);
    const rest = rests.length > 0 ? eitherOf(rests).outline : undefined;
    const listed = [nodeOf(node.propertyNames)?.enum]
      .flat()
      .filter((name) => typeof name === 'string');
    const named = Object.entries(properties ?? {}).map(
      ([name, inner]) => [name, visit(inner)] as const,
    );
    const keys = [
      ...[...(Array.isArray(positions) ? positions : []).entries()].map(([at, item]) => [
        at,
        visit(item).outline,
      ]),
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

/** A node of a JSON Schema, or the outermost level of a library's schema in the same terms. */
function nodeOf(given: unknown): PlainObject | undefined {
  if (isSchema(given)) return levelOf(given) as PlainObject;
  return isPlainObject(given) ? given : undefined;
}

/** What a `$ref` leads to in `root`, by a JSON Pointer or by the name of an anchor or an `$id`. */
function targetOf(ref: string, root: unknown): unknown {
  const [document = '', fragment = ''] = ref.split(/#(.*)/s);
  const all = [
    root,
    ...['$defs', 'definitions'].flatMap((table) =>
      Object.values(nodeOf(childOf(root, table)) ?? {}),
    ),
  ];
  const base = document === '' ? root : all.find((node) => childOf(node, '$id') === document);
  if (/^[^/%]/.test(fragment)) {
    return all.find(
      (node) => childOf(node, '$anchor') === fragment || childOf(node, '$id') === ref,
    );
  }
  // RFC 6901 has a pointer percent-encoded in a URI, but zod writes a name such as `100%` as it is.
  return [percentDecoded(fragment), fragment]
    .map((pointer) =>
      pointer
        .split('/')
        .slice(1)
        .map((name) => name.replaceAll('~1', '/').replaceAll('~0', '~')),
    )
    .map((path) => readIn(base, path))
    .find((node) => node !== ABSENT);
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
