import { Scope, ScopeTree } from 'immutable-scopes';
import { outcome, recordedOutcome, replay } from './replay';

const arraysOption = (reshapes) => (reshapes('joined-arrays') ? { arrays: 'concat' } : {});

replay('chainmap', ({ steps }, reshapes) => {
  const writes = { insert: 'set', update: 'assign', update_or: 'assignOrSet' };
  const reads = { get: 'get', local_get: 'getLocal', collect: 'toObject' };
  const errors = {
    SCOPE_LOCKED: 'top_locked',
    KEY_LOCKED: 'key_locked',
    KEY_NOT_FOUND: 'not_found',
    READ_ONLY: 'read_only',
  };
  // A handle is a scope in the latest version of the tree that it was made in.
  const handles = new Map();
  function run({ op, h, id, key, value, entries = {} }) {
    const shared = op === 'new' ? { tree: ScopeTree.from(entries) } : handles.get(h).shared;
    const scope = op === 'new' ? shared.tree : shared.tree.at(handles.get(h).scope);
    if (op === 'is_locked') return scope.isLocked;
    if (op in reads) return scope[reads[op]](key);
    if (op in writes) shared.tree = scope[writes[op]](key, value);
    else if (op !== 'new') shared.tree = scope[op](entries);
    if (id === undefined) return;
    handles.set(id, {
      shared: reshapes('shared-handles') ? shared : { ...shared },
      scope: shared.tree.id,
    });
  }
  expect(steps.map((step) => outcome(() => run(step), errors))).toEqual(steps.map(recordedOutcome));
});

replay('hopen-scope', ({ steps }, reshapes) => {
  const writes = { put: 'setAll', merge: 'merge', adopt_hash: 'withEntries' };
  const scopes = new Map();
  const swapped = [];
  const zero = reshapes('default-namespace') ? 'default' : '0';
  const namespaces = { 0: zero, FIRST_ONLY: 'default' };
  const byCodePoint = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
  function run({ op, scope: id, outer, local, strategy, values, name, set, levels }) {
    const scope = scopes.get(id);
    if (op === 'names') return scope.keys({ levels }).sort(byCodePoint);
    if (op === 'as_hashref') return scope.toObject({ levels });
    if (op === 'find' && set === '*') {
      const all = scope.getAll(name, { levels });
      return all && Object.fromEntries([...all].map(([ns, v]) => [ns === zero ? '0' : ns, v]));
    }
    if (op === 'find') return scope.get(name, { levels, namespace: namespaces[set] });
    if (op === 'new') {
      const options = { local, strategy, ...arraysOption(reshapes) };
      scopes.set(id, outer === null ? Scope.empty(options) : scopes.get(outer).extend({}, options));
    } else if (op === 'outerize') {
      swapped.push([id, scope.parent]);
      scopes.set(id, scope.withParent(scopes.get(outer)));
    } else if (op === 'restore') {
      const [swappedId, parent] = swapped.pop();
      if (reshapes('parent-guard')) scopes.set(swappedId, scopes.get(swappedId).withParent(parent));
    } else {
      scopes.set(id, scope[writes[op]](values));
    }
  }
  expect(steps.map((step) => run(step) ?? null)).toEqual(steps.map((step) => step.expect ?? null));
});

replay('hopen-merge', ({ strategy, left, right, expect: expected }, reshapes) => {
  const options = { strategy, ...arraysOption(reshapes) };
  expect(Scope.from(left).merge(right, options).toObject()).toEqual(expected);
});
