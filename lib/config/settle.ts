import { equal } from '../core/compare/equal.js';
import { compareKeys } from '../core/compare/key-order.js';
import { hasCode, scopesError, showPath, type ScopesError } from '../core/errors.js';
import { PARTS } from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { DERIVED, VIEW, WITH, type Layer } from './config-parts.js';
import { conformers } from './conformers.js';
import { originsIn, showOrigin } from './layers/explain.js';
import { touches } from './layers/overrides.js';
import { secretsOf } from './references/built-secrets.js';
import { Secrets } from './secrets/secrets.js';
import { errorOf } from './variables/variables.js';

// The last step of every edit: the schema has its say again, and a bad reference is refused.

/** `after`, an edit of `before`, as it may be handed out. */
export function settled(before: Layer, after: Layer): Layer {
  if (!after[DERIVED] || after === before) return after;
  const next = after[PARTS]().outline ? conformed(before, after) : after;
  checkReferences(next, before);
  return next;
}

function conformed(before: Layer, after: Layer): Layer {
  const [was, is] = [before[PARTS](), after[PARTS]()];
  const conformer = conformers.get(is.outline!);
  const isEdited = (['values', 'layers', 'arrays', 'outline'] as const).some(
    (x) => was[x] !== is[x],
  );
  if (isEdited && conformer) return conformer.conform(after);
  if (isEdited && !equal(givenTo(before), givenTo(after))) throw needsSchema();

  // An override is not checked, but the values that follow it have to keep their types.
  const followers = after[DERIVED]!.references?.renewed.filter(
    (key) => !touches(is.overrides, key),
  );
  if (!followers?.length) return after;
  const isConverted = followers.some((key) => touches(is.converted, key));
  if (!conformer && isConverted) throw needsSchema();
  try {
    return conformer?.conform(after) ?? after;
  } catch (error) {
    if (isConverted || !hasCode(error, 'INVALID_CONFIG')) throw error;
    return after;
  }
}

function givenTo(config: Layer): Dict {
  return config[WITH]({ overrides: Dict.EMPTY, converted: undefined })[VIEW];
}

/** `INVALID_ARGUMENT` for what a config cannot do without its schema. */
export function needsSchema(): ScopesError {
  const message = `A snapshot keeps what the schema made of a config, but not the schema. Pass schema again, in a load with this config as previous.`;
  return scopesError('INVALID_ARGUMENT', message, { argument: 'schema' });
}

/** Throws for the first reference that fails in `config`, unless it already did `before`. */
export function checkReferences(config: Layer, before?: Layer): void {
  const references = config[DERIVED]?.references;
  if (!references?.failed.size) return;
  const excused = before?.[DERIVED]?.references?.failed;
  const [id] = [...references.failed].filter((one) => !excused?.has(one)).sort(compareKeys);
  if (id === undefined) return;

  const { key, failure } = references.expansions.get(id)!;
  const { code, problem, discreet = problem, variable, fault } = failure!;
  if (fault) throw errorOf(fault);
  const words = Secrets.of(secretsOf(config).stored).at(key).covers ? discreet : problem;
  const origin = originsIn(config[PARTS]())(key.map(String))!;
  const { file, line } = origin;
  const sentence = `The value of ${showPath(key)} ${words}.`;
  const message = `${showOrigin(origin)}: ${sentence}`;
  const fields = {
    key: key.map(String),
    origin,
    ...(file !== undefined && { file }),
    ...(line !== undefined && { line }),
    ...(variable !== undefined && { variable }),
  };
  if (code === 'INVALID_ENV')
    throw scopesError(code, message, {
      ...fields,
      variable: variable ?? origin.variable ?? showPath(key),
    });
  if (code !== 'INVALID_CONFIG') throw scopesError(code, message, fields);
  const problems = [{ key: showPath(key), path: key, message: sentence, origin }];
  throw scopesError(code, message, { ...fields, problems });
}
