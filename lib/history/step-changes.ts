import type { Identities } from '../core/records/identities.js';
import type { Reading } from '../core/records/reading.js';
import { kindOf, type HasParts, type KeyPath } from '../core/structure/protocol.js';
import { containerOf, keyFor } from '../core/values/containers.js';
import type { Sequence } from '../core/values/sequence.js';
import { same } from '../core/values/values.js';
import { beneath, type Change, type LogsChanges } from '../diff/change.js';
import { diffBy } from '../diff/diff.js';
import { read } from './state-paths.js';

/**
 * The changes between two states at `path` and beneath it, as `log` reports them. If a `dotted`
 * path leads into a config, the config parses the rest of it, so that `hosts[0]` works there.
 */
export function changesAt(
  older: unknown,
  newer: unknown,
  path: KeyPath,
  dotted: boolean,
  reading: Reading,
): Change[] {
  const passed: unknown[] = [];
  for (const [at, key] of path.entries()) {
    if (same(older, newer)) return [];
    const kind = loggerOf(newer) ?? loggerOf(older);
    if (kind) {
      const [was, is] = [older, newer].map((side) => (loggerOf(side) ? side : undefined));
      const rest = dotted ? path.slice(at).join('.') : path.slice(at);
      return beneath(passed, kind.logChanges(was as HasParts, is as HasParts, rest));
    }
    passed.push(keyFor(containerOf(newer) === 'whole' ? older : newer, key));
    [older, newer] = [read(older, key), read(newer, key)];
  }
  const identitiesAt = (at: KeyPath, list: Sequence): Identities | undefined => {
    const rule = reading.rules.along([...passed, ...at]).ruleFor(list);
    return rule === 'positions' ? undefined : reading.identities(rule);
  };
  return beneath(passed, diffBy(older, newer, { ofStructures: visibleChanges, identitiesAt }));
}

/** The kind of `value`, if that lists changes in its own way, as a config does to mask secrets. */
function loggerOf(value: unknown): LogsChanges | undefined {
  const kind = containerOf(value) === 'structure' && kindOf<LogsChanges>(value as HasParts);
  return kind && kind.logChanges ? (kind as LogsChanges) : undefined;
}

/** The changes between two structures by their keys. `undefined` makes `diff` compare their parts. */
function visibleChanges(older: HasParts, newer: HasParts): Change[] | undefined {
  if (!kindOf(newer).logsVisibleChanges) return loggerOf(newer)?.logChanges(older, newer, []);
  return (newer as HasParts & { changesSince(older: HasParts): Change[] }).changesSince(older);
}
