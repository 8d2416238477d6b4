import { equal } from 'immutable-scopes';

/** Makes a model refuse an operation as the library would. */
export function refuse(code) {
  throw Object.assign(new Error(code), { code });
}

export const sorted = (entries) => [...entries].sort(([a], [b]) => (a < b ? -1 : 1));

/** What `changesSince` should say, given the visible bindings of two models. */
export function changesBetween(before, after) {
  return sorted(new Map([...before, ...after])).flatMap(([key]) => {
    if (!before.has(key)) return [{ op: 'add', path: [key], after: after.get(key) }];
    if (!after.has(key)) return [{ op: 'remove', path: [key], before: before.get(key) }];
    if (equal(before.get(key), after.get(key))) return [];
    return [{ op: 'replace', path: [key], before: before.get(key), after: after.get(key) }];
  });
}

/** The nodes that Immutable collections are made of, to count what two versions share. */
export function nodesOf(collection) {
  const nodes = new Set([collection._root]);
  for (const node of nodes) {
    for (const child of node.nodes ?? node.array ?? []) {
      if (child?.nodes || child?.entries || child?.entry || child?.array) nodes.add(child);
    }
  }
  return nodes;
}

/** How many nodes of `later` are not nodes of `earlier`. */
export function freshNodes(earlier, later) {
  const old = nodesOf(earlier);
  return [...nodesOf(later)].filter((node) => !old.has(node)).length;
}

export const numbered = (count) => Array.from({ length: count }, (_, n) => [`k${n}`, n]);
