import fc from 'fast-check';
import { SnapshotLog } from 'immutable-scopes';

/** The checksum of docs/snapshot-format.md. That of a log's piece continues from the `previous` one. */
export function checksumOf(data, previous = '811c9dc5') {
  let hash = parseInt(previous, 16);
  for (let i = 0; i < data.length; i++) hash = Math.imul(hash ^ data.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Snapshot text around any data, with a right checksum. */
export function forge(nodes, root = [nodes.length - 1]) {
  const data = JSON.stringify([nodes, root]);
  const checksum = checksumOf(data);
  return `{"format":"immutable-scopes","version":1,"checksum":"${checksum}","data":${data}}`;
}

/** What a store holds once the text of `log` has been written to it. */
export const storedWith = (stored, log) => (log.startsOver ? log.text : stored + log.text);

/** What a store holds after each of `values` has been added to a log. */
export function logOf(values, options?) {
  let [log, stored] = [SnapshotLog.empty(options), ''];
  return values.map((value) => (stored = storedWith(stored, (log = log.add(value)))));
}

const TAGS = ['array', 'object', 'dict', 'map', 'set', 'list', 'edit', 'splice', 'structure'];
const token = fc.oneof(
  fc.integer({ min: -1, max: 6 }),
  fc.constantFrom(
    null,
    true,
    false,
    0.5,
    2 ** 31,
    '',
    '__proto__',
    'constructor',
    'Scope',
    ...TAGS,
  ),
  fc.nat().map((n) => [n]),
);

/** Functions that replace, insert or remove a few tokens of a snapshot, and mend its checksum. */
export const tamperings = fc
  .array(
    fc.tuple(fc.nat(), fc.nat(), fc.constantFrom([1, 1], [1, 1], [0, 1], [1, 0], [2, 0]), token),
    {
      minLength: 1,
      maxLength: 2,
    },
  )
  .map((edits) => (text) => {
    const [nodes, root] = JSON.parse(text).data;
    for (const [n, position, [removed, added], item] of edits) {
      const id = n % nodes.length;
      const replacement = Array.isArray(item) ? [item[0] % (id || 1)] : item;
      nodes[id].splice(
        position % (nodes[id].length || 1),
        removed,
        ...(added ? [replacement] : []),
      );
    }
    return forge(nodes, root);
  });
