import { equal } from '../core/compare/equal.js';
import { compareKeys } from '../core/compare/key-order.js';
import { hasCode, scopesError, showPath, type ScopesError } from '../core/errors.js';
import { PARTS } from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { DERIVED, VIEW, WITH, type Layer } from './config-parts.js';
import { conformers } from './conformers.js';
import { errorFieldsAt, showOrigin } from './layers/explain.js';
import { touches } from './layers/overrides.js';
import { secretsOf } from './references/built-secrets.js';
import { Secrets } from './secrets/secrets.js';
import { errorOf } from './variables/variables.js';

// The last step of every edit: run the schema again if need be, and throw for a broken reference.

/** `after`, which is an edit of `before`, checked and ready to return to the caller. */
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

  // Only overrides changed, and the schema does not check those. But a value that refers to an
  // overridden key has been expanded anew, and may have to be converted again.
  const dependents = after[DERIVED]!.references?.renewed.filter(
    (key) => !touches(is.overrides, key),
  );
  if (!dependents?.length) return after;
  const isConverted = dependents.some((key) => touches(is.converted, key));
  if (!conformer && isConverted) throw needsSchema();
  try {
    return conformer?.conform(after) ?? after;
  } catch (error) {
    if (isConverted || !hasCode(error, 'INVALID_CONFIG')) throw error;
    return after;
  }
}

/** The input of the schema: the settings without overrides and conversions. */
function givenTo(config: Layer): Dict {
  return config[WITH]({ overrides: Dict.EMPTY, converted: undefined })[VIEW];
}

/** `INVALID_ARGUMENT` for what a config cannot do without its schema. */
export function needsSchema(): ScopesError {
  const message = `A snapshot keeps what the schema made of a config, but not the schema. Pass schema again, in a load with this config as previous.`;
  return scopesError('INVALID_ARGUMENT', message, { argument: 'schema' });
}

/**
 * Throws for the first broken reference in `config`. Those already broken in `before` are ignored.
 */
export function checkReferences(config: Layer, before?: Layer): void {
  const references = config[DERIVED]?.references;
  if (!references?.failed.size) return;
  const excused = before?.[DERIVED]?.references?.failed;
  const [id] = [...references.failed].filter((one) => !excused?.has(one)).sort(compareKeys);
  if (id === undefined) return;

  const { key, failure } = references.expansions.get(id)!;
  const { code, problem, safeProblem = problem, variable, fault } = failure!;
  if (fault) throw errorOf(fault);
  const words = Secrets.of(secretsOf(config).stored).at(key).covers ? safeProblem : problem;
  const fields = {
    ...errorFieldsAt(config[PARTS](), key),
    ...(variable !== undefined && { variable }),
  };
  const { origin } = fields;
  const sentence = `The value of ${showPath(key)} ${words}.`;
  const message = `${showOrigin(origin)}: ${sentence}`;
  if (code === 'INVALID_ENV')
    throw scopesError(code, message, {
      ...fields,
      variable: variable ?? origin.variable ?? showPath(key),
    });
  if (code !== 'INVALID_CONFIG') throw scopesError(code, message, fields);
  const problems = [{ key: showPath(key), path: key, message: sentence, origin }];
  throw scopesError(code, message, { ...fields, problems });
}
