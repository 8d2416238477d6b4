import { runSchema, type Schema } from '../../core/value-checks.js';
import { lastIndexWhere, lastWhere } from '../../core/values/arrays.js';
import { ABSENT } from '../../core/values/values.js';

// Reads the internals of zod, valibot and ArkType schemas. No other file depends on those. Standard
// JSON Schema is not enough: zod 3, zod/mini and valibot do not offer it, and it cannot show a
// preprocessing step or the checks after a transform.

/** One level of a schema, in JSON Schema's terms. Its children are still the library's schemas. */
export interface Level {
  readonly type?: string;
  readonly enum?: readonly unknown[];
  readonly properties?: Readonly<Record<string, unknown>>;
  readonly additionalProperties?: unknown;
  readonly propertyNames?: unknown;
  readonly prefixItems?: readonly unknown[];
  readonly items?: unknown;
  readonly anyOf?: readonly unknown[];
  readonly allOf?: readonly unknown[];
  /** The default as an input, before any transform. */
  readonly default?: unknown;
  /** The default as an output, after any transform. */
  readonly givenDefault?: unknown;
  /** Present if a function sees the input before its type is checked. */
  readonly preprocesses?: true;
  /** The schema that checks the result of its transform. */
  readonly output?: unknown;
}

/** The fields that the libraries have on a schema or its definition. Each has only some. */
interface Fields extends Readonly<Record<string, unknown>> {
  readonly type: unknown;
  readonly items?: readonly unknown[];
  readonly options?: readonly unknown[];
  readonly getter?: () => unknown;
}

/** The output of `schema` for `value`, or `ABSENT` if it rejects the value or throws. */
export function outputOf(schema: unknown, value: unknown): unknown {
  try {
    const result = runSchema(schema as Schema, value);
    return result.issues ? ABSENT : result.value;
  } catch {
    return ABSENT;
  }
}

/** Whether {@link levelOf} can find all the keys and types of `schema`. */
export function canInspect(schema: Schema): boolean {
  return '_zod' in schema || isZod3(schema) || isValibot(schema);
}

/**
 * The outermost level of `schema`. An unknown kind of schema gives `{}`, which accepts anything.
 */
export function levelOf(schema: Schema): Level {
  const fields = schema as unknown as Fields;
  try {
    if ('_zod' in schema) return ofZod(schema, (fields._zod as { def: Fields }).def);
    if (isZod3(schema)) return ofZod3(schema, fields._def as Fields);
    if (isValibot(schema)) return ofValibot(schema, fields);
    return Reflect.get(schema['~standard'], 'vendor') === 'arktype' ? ofArkType(fields) : {};
  } catch {
    // A user's function, such as a default, threw. It will throw again when the schema is run.
    return {};
  }
}

const isZod3 = (schema: Schema): boolean => !!(schema as { _def?: Fields })._def?.typeName;
const isValibot = (schema: Schema): boolean => '~run' in schema && 'type' in schema;

const NULL: Level = { type: 'null' };
const SCALARS: readonly unknown[] = ['string', 'number', 'boolean', 'null'];

function withDefault(schema: Schema, inner: Level, value: unknown): Level {
  const given = outputOf(schema, undefined);
  return {
    ...inner,
    ...(value !== undefined && { default: value }),
    ...(given !== ABSENT && { givenDefault: given }),
  };
}

/** The kinds of schema that zod 3 and zod 4 represent in the same way. */
function ofEitherZod(type: unknown, def: Fields): Level {
  switch (type) {
    case 'tuple':
      return { type: 'array', prefixItems: def.items, items: def.rest };
    case 'record':
      return { type: 'object', propertyNames: def.keyType, additionalProperties: def.valueType };
    case 'union':
    case 'discriminatedunion':
      return { anyOf: def.options };
    case 'intersection':
      return { allOf: [def.left, def.right] };
    case 'nullable':
      return { anyOf: [def.innerType, NULL] };
    case 'lazy':
      return { allOf: [def.getter!()] };
  }
  if (SCALARS.includes(type)) return { type: type as string };
  return def.innerType ? { allOf: [def.innerType] } : {};
}

function ofZod(schema: Schema, def: Fields): Level {
  const typeOf = (inner: unknown): unknown => (inner as { _zod: { def: Fields } })._zod.def.type;
  switch (def.type) {
    case 'template_literal':
      return { type: 'string' };
    case 'literal':
    case 'enum':
      return { enum: [...(Reflect.get(schema, '_zod') as { values: Set<unknown> }).values] };
    case 'object': {
      const rest = def.catchall && typeOf(def.catchall) !== 'never' ? def.catchall : undefined;
      return { type: 'object', properties: def.shape as Fields, additionalProperties: rest };
    }
    case 'array':
      return { type: 'array', items: def.element };
    case 'default':
    case 'prefault': {
      // In zod 4 a `default` is an output, and may not be valid as an input. A `prefault` is an
      // input.
      const { innerType, defaultValue } = def;
      const isValidInput = def.type === 'prefault' || outputOf(innerType, defaultValue) !== ABSENT;
      return withDefault(schema, { allOf: [innerType] }, isValidInput ? defaultValue : undefined);
    }
    case 'pipe':
      if (typeOf(def.in) === 'transform') return { allOf: [def.out], preprocesses: true };
      return { allOf: [def.in], output: typeOf(def.out) === 'transform' ? undefined : def.out };
    default:
      return ofEitherZod(def.type, def);
  }
}

function ofZod3(schema: Schema, def: Fields): Level {
  const typeOf = ({ typeName }: Fields): string => (typeName as string).slice(3).toLowerCase();
  switch (typeOf(def)) {
    case 'literal':
      return { enum: [def.value] };
    case 'enum':
    case 'nativeenum': {
      // A numeric enum of TypeScript also maps each number back to its name.
      const all = def.values as Fields;
      return {
        enum: Object.values(all).filter(
          (value) => typeof all[value as string] !== 'number' || Array.isArray(all),
        ),
      };
    }
    case 'object': {
      const isClosed = typeOf((def.catchall as { _def: Fields })._def) === 'never';
      const rest = isClosed ? def.unknownKeys === 'passthrough' && {} : def.catchall;
      return {
        type: 'object',
        properties: (def.shape as () => Fields)(),
        additionalProperties: rest,
      };
    }
    case 'array':
      return { type: 'array', items: def.type };
    case 'branded':
      return { allOf: [def.type] };
    case 'default':
      return withDefault(schema, { allOf: [def.innerType] }, (def.defaultValue as () => unknown)());
    case 'effects':
      return {
        allOf: [def.schema],
        ...((def.effect as Fields).type === 'preprocess' && { preprocesses: true }),
      };
    case 'pipeline':
      return { allOf: [def.in], output: def.out };
    default:
      return ofEitherZod(typeOf(def), def);
  }
}

/** A step of a valibot pipe: a schema, a validation or a transformation. */
interface Step {
  readonly kind: string;
  '~run'(dataset: object, config: object): object;
}

function ofValibot(schema: Schema, fields: Fields): Level {
  const steps = (fields.pipe ?? []) as readonly Step[];
  const checks = steps.slice(lastIndexWhere(steps, ({ kind }) => kind === 'transformation') + 1);
  const validate = (value: unknown): object =>
    checks.reduce<object>((data, step) => ('issues' in data ? data : step['~run'](data, {})), {
      typed: true,
      value,
    });
  const output =
    checks.length > 0 && checks.length < steps.length ? { '~standard': { validate } } : undefined;
  const later = lastWhere(steps.slice(1), ({ kind }) => kind === 'schema');
  if (later && (fields.type === 'unknown' || fields.type === 'any'))
    return { allOf: [later], preprocesses: true, output };
  return { ...ofValibotType(schema, fields), output };
}

function ofValibotType(schema: Schema, fields: Fields): Level {
  const { type, entries, items, item, rest, options, wrapped } = fields;
  if (SCALARS.includes(type)) return { type: type as string };
  if (entries) {
    const others = rest ?? (type === 'loose_object' && {});
    return { type: 'object', properties: entries as Fields, additionalProperties: others };
  }
  if (item ?? items) return { type: 'array', prefixItems: items, items: item ?? rest };
  if (wrapped) {
    const inner =
      type === 'nullable' || type === 'nullish' ? { anyOf: [wrapped, NULL] } : { allOf: [wrapped] };
    // The default of a nullable takes the place of `null`, and not of a missing key.
    if (fields.default === undefined || type === 'nullable') return inner;
    const value: unknown =
      typeof fields.default === 'function' ? (fields.default as () => unknown)() : fields.default;
    return withDefault(schema, inner, value);
  }
  switch (type) {
    case 'literal':
      return { enum: [fields.literal] };
    case 'picklist':
    case 'enum':
      return { enum: options };
    case 'record':
      return { type: 'object', propertyNames: fields.key, additionalProperties: fields.value };
    case 'union':
    case 'variant':
      return { anyOf: options };
    case 'intersect':
      return { allOf: options };
    default:
      return type === 'lazy' ? { allOf: [fields.getter!()] } : {};
  }
}

/** Only what `subschemas.ts` needs. The types and defaults come from ArkType's JSON Schema. */
function ofArkType(type: Fields): Level {
  const isObject = (type.extends as (other: string) => boolean)('object');
  if (!isObject) return { output: type.out };
  const props = type.props as readonly { key: string; value: unknown }[];
  return { properties: Object.fromEntries(props.map(({ key, value }) => [key, value])) };
}
