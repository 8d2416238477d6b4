import { isSchema, type Schema } from '../../core/value-checks.js';
import type { Segments } from '../keys/keys.js';
import { childOf, isSection, readIn } from '../keys/stored-values.js';
import { percentDecoded } from '../references/sizes.js';
import { TYPES, type Outline } from '../variables/outline.js';
import { ABSENT, isPlainObject, listAt, type PlainObject } from '../../core/values/values.js';
import { canInspect, levelOf } from './libraries.js';

/** The keys, types and defaults of a schema, as far as they are known before it is run. */
export interface Survey {
  readonly outline: Outline;
  /**
   * Plain data, or `ABSENT`. It includes defaults inside optional sections, which may not apply.
   */
  readonly defaults: unknown;
  /**
   * The defaults that are whole objects or arrays, outermost first. If a layer sets one key inside
   * such a section, the rest of the default still applies.
   */
  readonly sections?: readonly (readonly [key: Segments, value: unknown])[];
  /** Whether the schema is a union of several kinds of object. */
  readonly isObjectUnion?: boolean;
}

interface HasJsonSchema {
  readonly jsonSchema?: { input(options: { target: string; libraryOptions: object }): unknown };
}

/**
 * Options that make zod, valibot and ArkType describe a Date or a transform as "any", and not
 * throw.
 */
const LENIENT = {
  unrepresentable: 'any',
  errorMode: 'ignore',
  fallback: ({ base }: { base: unknown }): unknown => base,
};

/** Limits on unrolling recursive definitions. Past them, the outline accepts anything. */
const MAX_NODES = 20_000;
const MAX_DEPTH = 100;

const ANYTHING: Survey = { outline: {}, defaults: ABSENT };

/**
 * Surveys a schema through Standard JSON Schema, or else through its library's internals. Returns
 * `undefined` if neither works, and the schema has to be probed.
 */
export function surveyByInspecting(schema: Schema): Survey | undefined {
  const { jsonSchema } = schema['~standard'] as HasJsonSchema;
  for (const target of jsonSchema ? ['draft-2020-12', 'draft-07'] : []) {
    let root: unknown;
    try {
      root = jsonSchema!.input({ target, libraryOptions: LENIENT });
    } catch {
      // The standard lets it throw for an unsupported target, and for a schema that it cannot
      // express.
      continue;
    }
    // zod adds a hidden `~standard` to the result. The copy drops it, so that `nodeOf` sees plain
    // JSON.
    return surveyOf(isPlainObject(root) ? { ...root } : root);
  }
  return canInspect(schema) ? surveyOf(schema) : undefined;
}

function surveyOf(root: unknown): Survey {
  const open = new Set<unknown>();
  let nodes = 0;
  const visitAll = (list: unknown): Survey[] =>
    Array.isArray(list) ? Array.from(list, visit) : [];

  function visit(given: unknown): Survey {
    if (open.has(given) || open.size > MAX_DEPTH || ++nodes > MAX_NODES) return ANYTHING;
    const node = nodeOf(given);
    if (!node) return ANYTHING;
    open.add(given);
    const target = typeof node.$ref === 'string' ? [visit(targetOf(node.$ref, root))] : [];
    const choices = [...visitAll(node.anyOf), ...visitAll(node.oneOf)];
    const all = [own(node), ...target, ...visitAll(node.allOf), unionOf(choices)];
    open.delete(given);
    const ownDefault = childOf(node, 'givenDefault' in node ? 'givenDefault' : 'default');
    const defaults = [...all.map((one) => one.defaults), ownDefault].reduce(mergeDefaults);
    // The default of a union belongs to one of its members, and must not be merged beneath another.
    const isObjectUnion =
      choices.filter(({ outline }) => outline.keys).length > 1 ||
      [...all, ...choices].some((one) => one.isObjectUnion);
    const sections = [
      ...(isSection(node.default) && !isObjectUnion ? [[[], node.default] as const] : []),
      ...all.flatMap((one) => one.sections ?? []),
    ];
    return {
      outline: mergeOutlines(all.map(({ outline }) => outline)),
      defaults,
      sections,
      isObjectUnion,
    };
  }

  /** What `node` says by itself, leaving aside `$ref`, `allOf`, `anyOf` and `oneOf`. */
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
    const rest = rests.length > 0 ? unionOf(rests).outline : undefined;
    const listed = [nodeOf(node.propertyNames)?.enum]
      .flat()
      .filter((name) => typeof name === 'string');
    const named = Object.entries(properties ?? {}).map(
      ([name, inner]) => [name, visit(inner)] as const,
    );
    const keys = [
      ...visitAll(positions).map(({ outline }, at) => [at, outline]),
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

/** The name that an outline uses for the type of `value`, if there is one. */
export function typeOf(value: unknown): (typeof TYPES)[number] | undefined {
  if (typeof value !== 'object') return TYPES.find((type) => type === typeof value);
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  return isPlainObject(value) ? 'object' : undefined;
}

/** The survey of a union. Defaults are kept only if exactly one member has any. */
function unionOf(choices: readonly Survey[]): Survey {
  const outlines = choices.map(({ outline }) => outline);
  if (outlines.some((outline) => Object.keys(outline).length === 0)) return ANYTHING;
  const defaults = choices.map((one) => one.defaults).filter((one) => one !== ABSENT);
  return {
    outline: mergeOutlines(outlines),
    defaults: defaults.length === 1 ? defaults[0] : ABSENT,
  };
}

/** An outline that has all the types and keys of `outlines`. */
export function mergeOutlines(outlines: readonly Outline[]): Outline {
  if (outlines.length === 1) return outlines[0]!;
  const types = TYPES.filter((type) => outlines.some((one) => one.types?.includes(type)));
  const byName = new Map<string, Outline[]>();
  for (const [name, inner] of outlines.flatMap(({ keys }) => Object.entries(keys ?? {}))) {
    listAt(byName, name).push(inner);
  }
  const keys = [...byName].map(([name, all]) => [name, mergeOutlines(all)] as const);
  const rests = outlines.flatMap(({ rest }) => rest ?? []);
  return {
    ...(types.length > 0 && { types }),
    ...(outlines.some((one) => one.keys) && { keys: Object.fromEntries(keys) }),
    ...(rests.length > 0 && { rest: mergeOutlines(rests) }),
  };
}

function mergeDefaults(weaker: unknown, stronger: unknown): unknown {
  if (isPlainObject(weaker) && isPlainObject(stronger)) return { ...weaker, ...stronger };
  return stronger === ABSENT ? weaker : stronger;
}
