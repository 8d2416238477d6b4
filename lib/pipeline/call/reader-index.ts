import { Map as ImmutableMap } from 'immutable';
import type { Matches } from '../../core/compare/catalog.js';
import type { KeyPath } from '../../core/structure/protocol.js';
import { keyedView } from '../../core/values/keyed.js';
import { MapDraft } from '../../core/values/map-draft.js';
import { isNative } from '../../core/values/native.js';
import { changedIndices, type Sequence } from '../../core/values/sequence.js';
import { shapeOf } from '../../core/values/shape.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT, isReference } from '../../core/values/values.js';
import { BLOCKED, partOf, valueOfKey, type Question } from './questions.js';

// An index from each question to those who asked it, its readers. A run has one for its steps, and
// each keyed step has one for its items. It is a tree with the shape of the paths that were read,
// so a change can be followed down to just the readers that it affects.
//
// The first level of the tree is `question.local`, the second is the key, and the rest is the path.
// So a reader of `getIn(['authors', 'ada'])` is found under false → 'authors' → 'ada'.

/** The readers of one part of a value, and of the parts inside it. A set of `Readers` is never empty. */
export interface ReaderIndex<Readers> {
  readonly value: Readers | undefined;
  /** Those who only asked whether the part is there. */
  readonly presence: Readers | undefined;
  readonly parts: ImmutableMap<unknown, ReaderIndex<Readers>> | undefined;
}

export const NO_READERS: ReaderIndex<never> = {
  value: undefined,
  presence: undefined,
  parts: undefined,
};

/** The part of the index for `key`, without the readers that passed `{ levels: 'local' }`. */
export function readersOfKey<Readers>(
  index: ReaderIndex<Readers>,
  key: unknown,
): ReaderIndex<Readers> {
  return index.parts?.get(false)?.parts?.get(key) ?? NO_READERS;
}

/** Each key that somebody read: the question for its whole value, and its readers. */
export function keysRead<Readers>(index: ReaderIndex<Readers>): [Question, ReaderIndex<Readers>][] {
  const keys: [Question, ReaderIndex<Readers>][] = [];
  index.parts?.forEach(({ parts }, local) =>
    parts?.forEach((readers, key) =>
      keys.push([valueOfKey(key as string, local as boolean), readers]),
    ),
  );
  return keys;
}

export function allReaders<Readers>({ value, presence, parts }: ReaderIndex<Readers>): Readers[] {
  const own = [value, presence].filter((readers) => readers !== undefined);
  return [...own, ...[...(parts?.values() ?? [])].flatMap(allReaders)];
}

/** The readers of one key who may get another answer when its value goes from `before` to `after`. */
export function readersReached<Readers>(
  readers: ReaderIndex<Readers>,
  before: unknown,
  after: unknown,
  alike: Matches,
): Readers[] {
  const reached: Readers[] = [];
  function visit({ value, presence, parts }: ReaderIndex<Readers>, path: KeyPath): void {
    const [old, now] = [partOf(before, path), partOf(after, path)];
    if (Object.is(old, now) && old !== BLOCKED) return;
    if (value && !alike(old, now)) reached.push(value);
    if (presence && ((old === ABSENT) !== (now === ABSENT) || now === BLOCKED))
      reached.push(presence);
    if (!parts) return;
    const isByIdentity = isNative(old) || isNative(now);
    for (const key of (parts.size > FEW ? changedParts(old, now) : undefined) ?? parts.keys()) {
      const part = parts.get(key);
      if (!part) continue;
      // The index treats equal keys as one, such as two Dates of the same time, but a native Map
      // tells them apart. We cannot know which object each reader used, so all of them count as
      // reached.
      if (isByIdentity && isReference(key)) allReaders(part).forEach((all) => reached.push(all));
      else visit(part, [...path, key]);
    }
  }
  visit(readers, []);
  return reached;
}

/** Up to this many parts, looking each one up is quicker than finding the changes of the collection. */
const FEW = 4;

/**
 * The keys at which two Immutable Lists, Maps or Sets differ, at the cost of the changes. For any
 * other values it is `undefined`.
 */
function changedParts(old: unknown, now: unknown): unknown[] | undefined {
  const shape = shapeOf(old);
  if (shape !== shapeOf(now)) return undefined;
  if (shape === 'list') {
    // A path may spell an index as text.
    return changedIndices(old as Sequence, now as Sequence).flatMap((at) => [at, String(at)]);
  }
  if (shape !== 'map' && shape !== 'set') return undefined;
  const [a, b] = [keyedView(old), keyedView(now)] as ImmutableMap<unknown, unknown>[];
  return changedKeys(a!, b!).map(([key]) => key);
}

interface Pending<Edit> {
  value?: Edit;
  presence?: Edit;
  parts?: ImmutableMap<unknown, Pending<Edit>>;
}

/**
 * A batch of changes to an index. It collects one `Edit` for each set of readers, and applies them
 * together.
 */
export class IndexDraft<Edit> {
  readonly #root: Pending<Edit> = {};
  readonly #newEdit: () => Edit;

  constructor(newEdit: () => Edit) {
    this.#newEdit = newEdit;
  }

  editOf({ local, key, path, presence }: Question): Edit {
    let pending = this.#root;
    for (const step of [local, key, ...path]) {
      const parts = (pending.parts ??= ImmutableMap<unknown, Pending<Edit>>().asMutable());
      let part = parts.get(step);
      if (!part) parts.set(step, (part = {}));
      pending = part;
    }
    return (pending[presence ? 'presence' : 'value'] ??= this.#newEdit());
  }

  /** `index` after the edits. `apply` makes one, and gives `undefined` if it leaves no reader. */
  applyTo<Readers>(
    index: ReaderIndex<Readers>,
    apply: (readers: Readers | undefined, edit: Edit) => Readers | undefined,
  ): ReaderIndex<Readers> {
    function edited(
      old: ReaderIndex<Readers>,
      pending: Pending<Edit>,
    ): ReaderIndex<Readers> | undefined {
      const value = pending.value ? apply(old.value, pending.value) : old.value;
      const presence = pending.presence ? apply(old.presence, pending.presence) : old.presence;
      let { parts } = old;
      if (pending.parts) {
        const draft = new MapDraft(parts ?? ImmutableMap<unknown, ReaderIndex<Readers>>());
        for (const [key, part] of pending.parts) {
          draft.write(key, edited(draft.get(key) ?? NO_READERS, part));
        }
        parts = draft.finish();
      }
      if (parts?.size === 0) parts = undefined;
      return (value ?? presence ?? parts) && { value, presence, parts };
    }
    return edited(index, this.#root) ?? NO_READERS;
  }
}
