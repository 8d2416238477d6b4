import { eachEntry, type Entries } from '../../core/arguments.js';
import { invalidArgument, show } from '../../core/errors.js';
import type { Parsed, Syntax } from '../flavors/syntax.js';
import { notConvertible } from '../path-errors.js';
import { assemble, segmentOf, tidy } from './read-path.js';
import { segmentsBelow } from './relative-paths.js';

/** Where a path starts in the target flavor, and the segments that are left to translate. */
interface Start {
  readonly at: Pick<Parsed, 'volume' | 'rooted' | 'segments'>;
  readonly rest: readonly string[];
}

/** The same path in another flavor. O(n). Throws `NOT_CONVERTIBLE` rather than lose any of it. */
export function convert(
  from: Syntax,
  to: Syntax,
  path: Parsed,
  volumes: Entries<string, string> = [],
): Parsed {
  const refuse = (reason: string): never => {
    throw notConvertible(from.print(path), to.name, `${to.name} form`, reason);
  };
  if (from !== to && from.strictRoot && path.rooted && path.segments[0] === from.upDir) {
    refuse('it climbs above its root');
  }
  const { at, rest } =
    mappedStart(from, to, path, volumes) ??
    defaultStart(from, to, path) ??
    refuse(`say where ${show(path.volume || from.rootDir)} goes, with { volumes }`);
  const translated = rest.map((segment, index) => {
    if (from === to) return segment;
    if (segment === from.upDir) return to.upDir;
    const isDir = path.isDir || index < rest.length - 1;
    const name =
      translate(from, to, segment, isDir) ?? refuse(`${show(segment)} cannot be a name there`);
    const [was, becomes] = [
      from.specialMeaning?.(segment, path.volume, true),
      to.specialMeaning?.(name, at.volume),
    ];
    if (was === becomes) return name;
    return refuse(`${show(segment)} names ${becomes ?? was} on ${(becomes ? to : from).name}`);
  });
  const segments = at.segments.concat(translated);
  return tidy(to, { ...path, volume: at.volume, rooted: at.rooted, segments }, 'asWritten');
}

function translate(from: Syntax, to: Syntax, segment: string, isDir: boolean): string | undefined {
  const name = from.escapes ? from.escapes.decode(segment) : segment;
  if (name === undefined) return undefined;
  return to.escapes ? to.escapes.encode(name, isDir) : segmentOf(to, name, isDir);
}

/** The start according to `volumes`, in which the deepest directory that contains `path` wins. */
function mappedStart(
  from: Syntax,
  to: Syntax,
  path: Parsed,
  volumes: Entries<string, string>,
): Start | undefined {
  let best: Start | undefined;
  eachEntry(volumes, (source, target) => {
    // The empty last part makes a bare drive stand for its root.
    const [outer, at] = [assemble(from, [source, ''], true), assemble(to, [target, ''], true)];
    if (!outer.rooted) throw invalidArgument('A key of volumes', 'absolute', source);
    const rest = segmentsBelow(from, outer, path);
    if (!rest || (rest.length === 0 && !path.isDir)) return;
    if (!best || rest.length < best.rest.length) best = { at, rest };
  });
  return best;
}

/**
 * The start for a path that needs no entry in `volumes`, because its conversion can be reversed.
 */
function defaultStart(from: Syntax, to: Syntax, path: Parsed): Start | undefined {
  const { volume, rooted, segments: rest } = path;
  const at = { volume, rooted, segments: [] };
  if (from === to || (!rooted && volume === '')) return { at, rest };
  switch (`${from.name} to ${to.name}`) {
    case 'win32 to os2':
    case 'os2 to win32':
      return { at: { ...at, volume: to.read(volume, true).volume }, rest };
    // By the convention of VMS itself, a device is the first directory of the Unix form.
    case 'vms to posix': {
      const device = /^([\w$-]+):$/.exec(volume)?.[1];
      return rooted && device
        ? { at: { volume: '', rooted, segments: [device] }, rest }
        : undefined;
    }
    case 'posix to vms': {
      const [device = '', ...below] = tidy(from, path, 'folded').segments;
      const fits = /^[\w$-]+$/.test(device) && (path.isDir || below.length > 0);
      return fits ? { at: { ...at, volume: `${device}:` }, rest: below } : undefined;
    }
    default:
      return volume === '' && to.rootDir !== '' ? { at, rest } : undefined;
  }
}
