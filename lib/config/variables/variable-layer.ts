import { equal } from '../../core/compare/equal.js';
import { showPath, type ScopesError } from '../../core/errors.js';
import { sorted } from '../../core/values/arrays.js';
import type { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { parseArrayRules, toPattern } from '../keys/key-patterns.js';
import { outsideArrays, startsWith, type Segments, type Steps } from '../keys/keys.js';
import { adopt, isSection } from '../keys/stored-values.js';
import { afterWrite, type Origins } from '../layers/origins.js';
import { Assignments, isPlainList, type Assignment } from './assignments.js';
import { readText, withDefaultLists, type Beneath } from './beneath.js';
import { readFlag } from './flags.js';
import { isSystemVariable } from './foreign.js';
import { isJsonLike, type Reading } from './from-text.js';
import { KeyFinder, type Finding } from './key-finder.js';
import { LayerDraft } from './layer-draft.js';
import type { Misfit } from './misfits.js';
import type { KeyIndex } from './name-matcher.js';
import {
  errorOf,
  isEarlierUse,
  keysSetBy,
  listVariables,
  invalidEnv,
  storeVariables,
} from './variables.js';
import type { Variable } from './variables.js';

/**
 * Reads a layer's variables over what is `beneath` it, and returns its new parts, which share all
 * that is unchanged. `indexes` has one index for each view. A variable that does not fit is left
 * out, and added to `misfits`.
 */
export function readVariables(
  parts: Parts,
  beneath: Beneath,
  indexes: readonly KeyIndex[],
  misfits: Misfit[],
): Partial<Parts> {
  const layer = new LayerReader(parts, withDefaultLists(beneath, parts), indexes, misfits);
  const variables = layer.read(listVariables(parts.variables));
  const { draft } = layer;
  const arrays = parseArrayRules(draft.copied.map((key) => [toPattern(key), 'replace'] as const));
  return {
    values: adopt(draft.values(), parts.values) as Dict,
    origins: adopt(draft.origins, parts.origins) as Origins,
    arrays: equal(arrays, parts.arrays) ? parts.arrays : arrays,
    variables: storeVariables(variables, parts.variables),
  };
}

/**
 * The layer's `variables` and `origins` once code has written to `path`. Each variable that set a
 * key at, above or beneath `path` is dropped, so that the next reading does not undo the write.
 */
export function takenOver(parts: Parts, path: Segments): Pick<Parts, 'variables' | 'origins'> {
  let { variables, origins } = parts;
  for (const variable of listVariables(variables)) {
    const keys = keysSetBy(variable).map(outsideArrays);
    if (!keys.some((whole) => startsWith(whole, path) || startsWith(path, whole))) continue;
    variables = variables!.set(variable.name, ABSENT);
    for (const whole of keys) origins = afterWrite(origins, parts.values, whole);
  }
  return { variables, origins };
}

type Writable<T> = { -readonly [P in keyof T]: T[P] };

/** Reads a layer once: finds the keys and value of each variable, and then writes them all. */
class LayerReader {
  readonly draft: LayerDraft;
  readonly #finder: KeyFinder;
  readonly #assignments = new Assignments();
  readonly #unfit = new Set<Variable>();

  constructor(
    private readonly parts: Parts,
    private readonly beneath: Beneath,
    indexes: readonly KeyIndex[],
    private readonly misfits: Misfit[],
  ) {
    this.draft = new LayerDraft(parts, beneath.views);
    this.#finder = new KeyFinder(parts.naming!, beneath, indexes);
  }

  /** Writes the variables into `draft`, and returns them with the keys that they now set. */
  read(variables: readonly Variable[]): Variable[] {
    // Flags are read last to first, since the last one for a key wins and so must claim it first.
    const inOrder = sorted(variables, (a, b) => (b.position ?? 0) - (a.position ?? 0));
    const found = new Map(inOrder.map((variable) => [variable, this.#take(variable)]));
    for (const { variable, key, value, isAppended } of this.#assignments.inOrder()) {
      if (!this.draft.canWrite(key)) continue;
      const gap = isAppended && this.draft.gapBefore(key);
      if (!gap) this.draft.write(variable, key, value);
      else this.#refuse(variable, gapIn(gap.array, gap.length), key);
    }
    return variables.map((variable) => this.#withKeys(variable, found.get(variable)!));
  }

  /** Collects the assignments of `variable`. Returns its keys, or none if it is skipped. */
  #take(variable: Variable): Finding[] {
    const findings = this.#finder.find(variable);
    if (variable.text === null) return (this.#withhold(variable, findings), []);
    if (!this.#isMeant(variable, findings[0]!)) return [];
    return findings.filter((finding) => this.#assign(variable, finding));
  }

  /** Handles a secret variable whose text a snapshot left out. */
  #withhold(variable: Variable, findings: readonly Finding[]): void {
    // A variable that did not fit never set its key, so it must not hide the weaker value.
    if (variable.isMisfit) return void this.misfits.push({ key: [] });
    const known = findings.filter(({ value }) => value !== ABSENT).map(({ key }) => key);
    for (const key of [...keysSetBy(variable), ...known]) this.draft.withhold(variable, key);
  }

  /** Whether the variable is meant for this config, as opposed to another program or the system. */
  #isMeant(variable: Variable, finding: Finding): boolean {
    if (variable.isAmbient) return finding.value !== ABSENT;
    return (
      !this.parts.naming!.onlyKnown || (finding.isKnown && !this.#isSystemClash(variable, finding))
    );
  }

  /**
   * Whether a system variable matches a section or a list by accident, as `PATH` does `path: []`.
   */
  #isSystemClash({ name, text }: Variable, { value, isNamed }: Finding): boolean {
    const { file, naming } = this.parts;
    if (file !== null || naming!.prefix !== '' || isNamed) return false;
    // JSON or a comma shows that somebody set the variable on purpose.
    return isSystemVariable(name) && isSection(value) && !isJsonLike(text!) && !text!.includes(',');
  }

  /** Returns `false` for an earlier use of a repeated flag, if the last use overrides it. */
  #assign(variable: Variable, finding: Finding): boolean {
    const { key, problem } = finding;
    const later = this.parts.naming!.flags && this.#assignments.to(key);
    if (variable.fault) this.#note(variable, key, errorOf(variable.fault));
    else if (problem) this.#refuse(variable, problem, key, finding.isAmbiguous ? [] : key);
    else if (later && !isPlainList(later.variable, later.value))
      return !isEarlierUse(variable.name);
    else this.#addValue(variable, finding, later);
    return true;
  }

  /** Converts and assigns the text. If a `later` flag gave a list for this key, prepends to it. */
  #addValue(variable: Variable, finding: Finding, later: Assignment | undefined): void {
    const { key, isAppended = false } = finding;
    const read = this.#valueOf(variable, finding);
    if ('expected' in read)
      return this.#refuse(variable, `sets ${showPath(key)}, so it must be ${read.expected}`, key);
    if (read.value === ABSENT) return;
    if (later) {
      later.value = [read.value, later.value].flat();
      return;
    }
    const clash = this.#assignments.add({ variable, key, value: read.value, isAppended });
    if (clash) this.#refuse(variable, clash.problem, key, clash.key);
  }

  #valueOf(variable: Variable, finding: Finding): Reading {
    if (variable.form) return readFlag(this.beneath, variable, finding);
    if (finding.isAppended && variable.text === '') return { value: ABSENT };
    if (this.#isSystemClash(variable, finding)) return { expected: 'JSON. The system sets it too' };
    const mayRefer = this.parts.file !== null && variable.file === undefined && !variable.isLiteral;
    return readText(this.beneath, variable.text!, finding.key, finding.value, mayRefer);
  }

  /** Records a misfit. It is harmless if a stronger layer overrides the key `reach`. */
  #refuse(variable: Variable, problem: string, key: Steps, reach = key): void {
    const named = key.length > 0 ? key : undefined;
    this.#note(variable, reach, invalidEnv(variable, this.parts.file, problem, named));
  }

  #note(variable: Variable, key: Steps, error: ScopesError): void {
    this.#unfit.add(variable);
    this.misfits.push({ key: key.map(String), error });
  }

  /** `variable` with the results of this reading in place of those of the last. */
  #withKeys(variable: Variable, findings: readonly Finding[]): Variable {
    const [first, ...more] = findings;
    if (!first) return variable;
    // Field by field, since V8 copies a spread object several times slower.
    const read: Writable<Variable> = { name: variable.name, text: variable.text };
    if (variable.line !== undefined) read.line = variable.line;
    if (variable.file !== undefined) read.file = variable.file;
    if (variable.position !== undefined) read.position = variable.position;
    if (variable.form !== undefined) read.form = variable.form;
    if (variable.isLiteral) read.isLiteral = true;
    if (variable.fault) read.fault = variable.fault;
    if (first.key.length > 0) read.key = first.key;
    if (first.value === ABSENT) read.isNew = true;
    if (more.length > 0) read.alsoSets = more.map(({ key }) => key);
    if (this.#unfit.has(variable) || findings.some(({ key }) => this.#assignments.isContested(key)))
      read.isMisfit = true;
    return read;
  }
}

function gapIn(array: Steps, length: number): string {
  return `would leave a gap in ${showPath(array)}, an array of ${length}. Set item ${length} first, or give the whole array`;
}
