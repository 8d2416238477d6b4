import { PARTS, type HasParts } from '../../core/structure/protocol.js';
import { childAt } from '../../core/values/containers.js';
import { isIndex } from '../../core/values/guards.js';
import type { KeyChange } from '../../core/values/shared-nodes.js';
import { ABSENT, listAt, type PlainObject } from '../../core/values/values.js';
import { ScopeTree } from '../../scope-tree/scope-tree.js';
import { Scope } from '../../scope/scope.js';
import { sizeOf } from '../delta.js';
import { itemsIn, textIn, type Work } from './work.js';

// What each kind's `rebuild` is about to do, read from the parts that it is given and from those of
// its base. The parts are unchecked. An estimate must not fall far short of the real work, or a
// forged text gets through, nor lie far above it, or a long history is refused.

/** Charges for rebuilding the kind `name`. Those not listed take O(1), but for Config and History. */
export function chargeRebuild(work: Work, name: string, parts: PlainObject, base?: HasParts): void {
  const old = base?.[PARTS]() ?? {};
  switch (name) {
    case 'Scope':
      return chargeLevels(work, old.levels, parts.levels, base as Scope<unknown> | undefined);
    case 'ScopeTree':
      return chargeLayers(work, old, parts, base as ScopeTree | undefined);
    case 'Databoard':
      for (const [, was, is] of changedNodes(work, old, parts, 'boards')) {
        if (is !== ABSENT) chargeFields(work, was, is, ['entries', 'remap']);
      }
      return;
    case 'LeveledMap':
      return work.changes(old.levels, parts.levels).forEach(([, was, is]) => work.compare(was, is));
    case 'Pipeline':
      return chargeGraph(work, old, parts);
    case 'PipelineCache':
      return chargeCache(work, parts);
    case 'Phases':
      return work.spend(sizeOf(parts.names));
    case 'Path':
      return work.spend(textIn(parts.text));
    case 'VirtualPath': {
      const each = 1 + textIn(parts.delimiter) + textIn(parts.physicalDelimiter);
      for (const name of itemsIn(parts.segments)) work.spend(each + textIn(name));
    }
  }
}

const differ = (a: unknown, b: unknown, field: string): boolean =>
  a !== ABSENT && b !== ABSENT && childAt(a, field) !== childAt(b, field);

const namespacesIn = (at: unknown): unknown[] => [at, ...itemsIn(childAt(at, 'namespaces'))];

/** Each key that changes above the root is looked up in its level, and passes the levels that shadow it. */
function chargeLevels(work: Work, old: unknown, levels: unknown, base?: Scope<unknown>): void {
  const chain = base && Scope.chainOf(base);
  let locals = chain?.locals.size ?? 0;
  for (const [depth, was, is] of work.changes(old, levels)) {
    const [olds, news] = [namespacesIn(was), namespacesIn(is)];
    work.spend(olds.length + news.length);
    if (!isIndex(depth) || depth === 0) continue;
    if (differ(was, is, 'local')) work.spend(++locals);
    for (let at = 0; at < Math.max(olds.length, news.length); at++) {
      const [before, after] = [childAt(olds[at], 'bindings'), childAt(news[at], 'bindings')];
      for (const [key, , value] of work.changes(before, after)) {
        const shadows = is === ABSENT ? 0 : (chain?.depthsOf(key, depth + 1).length ?? 0);
        work.spend(shadows + (value === ABSENT ? news.length - 1 : at));
      }
    }
  }
}

/** The nodes of the forest at `part` that change. All are checked if `nextId` goes down. */
function changedNodes(work: Work, old: PlainObject, parts: PlainObject, part: string): KeyChange[] {
  if (isIndex(parts.nextId) && parts.nextId < Number(old.nextId)) work.spend(sizeOf(parts[part]));
  return work.changes(old[part], parts[part]);
}

function chargeFields(work: Work, was: unknown, is: unknown, fields: readonly string[]): void {
  for (const field of fields) work.compare(childAt(was, field), childAt(is, field));
}

/** The units that it takes to find where one layer stands. */
const PLACING = 10;
const KEY_FIELDS = ['bindings', 'hidden'];

/**
 * Any layer above the bottom may be indexed by its keys. One is placed again when a layer beneath it
 * moves, and indexed whole if it has become deep by that.
 */
function chargeLayers(work: Work, old: PlainObject, parts: PlainObject, base?: ScopeTree): void {
  const layers = ScopeTree.layersOf(base ?? ScopeTree.empty());
  const parentOf = (id: number): number | null => {
    const parent = childAt(childAt(parts.layers, id), 'parent');
    return isIndex(parent) ? parent : null;
  };
  const moved = new Set<number>();
  let revivesAnId = false;
  changedNodes(work, old, parts, 'scopes');
  for (const [id, was, is] of changedNodes(work, old, parts, 'layers')) {
    const isIndexed = isIndex(id) && layers.isIndexed(id);
    const [a, b] = [was, is].map((layer) =>
      !isIndexed && childAt(layer, 'parent') === null ? ABSENT : layer,
    );
    chargeFields(work, a, b, KEY_FIELDS);
    if (!isIndex(id)) continue;
    const opens = differ(was, is, 'sealed') && !childAt(is, 'sealed');
    if (opens) work.spend(layers.forest.countChildren(id));
    if (differ(was, is, 'parent') || differ(was, is, 'continues')) moved.add(id);
    revivesAnId ||= was === ABSENT && id < Number(old.nextId);
  }
  for (const id of moved) for (const child of layers.forest.childrenOf(id)) moved.add(child);
  work.spend(PLACING * (revivesAnId ? sizeOf(parts.layers) : moved.size));
  for (const id of moved) {
    if (layers.isIndexed(id) || !layers.needsIndex(id, parentOf)) continue;
    chargeFields(work, ABSENT, childAt(parts.layers, id), KEY_FIELDS);
  }
}

/** A cache is checked whole: each step, its items, and each list of reads once for each step. */
function chargeCache(work: Work, { steps, nested }: PlainObject): void {
  work.spend(sizeOf(nested));
  for (const [, , step] of work.changes(undefined, steps)) {
    const ofItems = childAt(childAt(step, 'items'), 'reads');
    work.spend(sizeOf(childAt(step, 'outputs')) + sizeOf(ofItems));
    for (const reads of new Set([childAt(step, 'reads'), ...itemsIn(ofItems)])) {
      for (const read of itemsIn(reads)) work.spend(2 + sizeOf(childAt(read, 'keys')));
    }
  }
}

/** New edges are compared with their parallels, and all that they depend on is searched for a cycle. */
function chargeGraph(work: Work, old: PlainObject, parts: PlainObject): void {
  for (const [, , step] of work.changes(old.steps, parts.steps)) {
    work.spend(sizeOf(childAt(step, 'needs')) + sizeOf(childAt(step, 'bindings')));
  }
  if (old.goals !== parts.goals) work.spend(sizeOf(old.goals) + sizeOf(parts.goals));
  const upstream = new Set<unknown>();
  for (const [name, was, is] of work.changes(old.inputs, parts.inputs)) {
    const bySource = new Map<unknown, unknown[]>();
    for (const edge of itemsIn(is)) {
      work.spend(2 * listAt(bySource, childAt(edge, 'source')).push(edge));
    }
    work.spend(sizeOf(was));
    upstream.add(name);
  }
  for (const name of upstream) {
    const edges = childAt(parts.inputs, name);
    work.spend(2 + sizeOf(edges));
    for (const edge of itemsIn(edges)) upstream.add(childAt(edge, 'source'));
  }
}
