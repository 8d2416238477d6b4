import { invalidArgument, scopesError, show } from '../../core/errors.js';
import { comparable, keepsMeaning, type Parsed, type Syntax } from '../flavors/syntax.js';
import { checkText, invalidPath, notConvertible } from '../path-errors.js';
import { workingDirectory } from './platform.js';
import { unicodeHost } from './punycode.js';
import { tidy } from './read-path.js';
import { absoluteOf } from './relative-paths.js';

// Converts paths to and from `file:` URLs. It uses the global `URL`, since browsers have no
// `node:url`.

/** The platform's `URL`, named so that these types need neither the DOM's nor Node's. */
export type Url = typeof globalThis extends { URL: { prototype: infer U } }
  ? U
  : { readonly href: string };

const NO_URLS = 'only posix and win32 paths have such URLs';

const hasUrls = ({ name }: Syntax): boolean => name === 'posix' || name === 'win32';

function parsedUrl(text: string): URL | undefined {
  try {
    return new URL(text);
  } catch {
    return undefined;
  }
}

/** Percent-encodes a name exactly as `node:url` does, so that both give the same URL for a file. */
function encoded(name: string): string {
  const escape = (sign: string): string => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURI(name).replace(/[?#~]/g, escape);
}

/** The host, and the drive or share that follows it. */
function startOfUrl(syntax: Syntax, volume: string, isDevice: boolean): [string, ...string[]] {
  if (volume === '') return [''];
  // The usual spelling of the device `\\.\C:` would name the root of that drive.
  if (isDevice) return ['.', volume.slice(4)];
  const usual = syntax.usualVolume!(volume);
  return usual.length === 2 ? ['', usual] : (usual.slice(2).split('\\') as [string, string]);
}

/** The URL of a path. O(n). */
export function fileUrlOf(syntax: Syntax, path: Parsed): Url {
  const refuse = (reason: string): never => {
    throw notConvertible(syntax.print(path), syntax.name, 'file URL', reason);
  };
  if (!hasUrls(syntax)) refuse(`${NO_URLS}. Convert it first, with as()`);
  const cwd = workingDirectory(syntax);
  const place = cwd ? absoluteOf(syntax, path, cwd) : path;
  if (!place.rooted || (syntax.name === 'win32' && place.volume === '')) {
    const fields = { flavor: syntax.name, path: syntax.print(path) };
    const lacking = place.rooted ? 'drive' : 'root';
    const message = `${show(fields.path)} has no ${lacking}, which its URL needs. Call absolute(base) first.`;
    throw scopesError('NO_BASE', message, fields);
  }
  const { volume, segments, isDir, isDevice } = tidy(syntax, place, 'folded');
  if (!keepsMeaning(syntax, place, syntax.usualVolume?.(volume) ?? volume)) {
    refuse('one of its names is a file only in this spelling');
  }
  const [host, ...top] = startOfUrl(syntax, volume, isDevice);
  const names = [...top, ...segments, ...(isDir && !isDevice ? [''] : [])];
  if (names.some((name) => /\p{Surrogate}/u.test(name))) refuse('it holds half a surrogate pair');
  const url = parsedUrl(`file://${host}/${names.map(encoded).join('/')}`);
  // Check that the host survived: `URL` drops `localhost`, and rewrites what looks like an IP
  // address or an escape.
  const kept = url && comparable(syntax, unicodeHost(url.hostname));
  if (kept === comparable(syntax, host)) return url!;
  return refuse(`a URL cannot have the host ${show(host)}`);
}

/** The text of the path that a URL names. O(n). */
export function textOfFileUrl(syntax: Syntax, given: string | Url): string {
  const text: unknown = typeof given === 'string' ? given : (given as Url | undefined)?.href;
  if (typeof text !== 'string') throw invalidArgument('A file URL', 'a string or a URL', given);
  if (!hasUrls(syntax)) throw notConvertible(text, syntax.name, `${syntax.name} form`, NO_URLS);
  const url = parsedUrl(text);
  if (url?.protocol !== 'file:') throw invalidPath(text, 'it is no file: URL');
  const { hostname, pathname } = url;
  if ((syntax.name === 'posix' ? /%2f/i : /%2f|%5c/i).test(pathname)) {
    throw invalidPath(text, 'a name holds an encoded separator');
  }
  const path = checkText(decoded(pathname, text));
  if (syntax.name === 'posix') {
    if (hostname === '') return path;
    throw invalidPath(
      text,
      `it is on the host ${show(hostname)}. A local one starts with file:///`,
    );
  }
  if (hostname !== '') return `//${unicodeHost(hostname)}${path}`;
  if (/^\/[a-z]:(?:\/|$)/i.test(path)) return `${path.slice(1, 3)}/${path.slice(4)}`;
  throw invalidPath(text, 'it has neither a drive nor a host');
}

function decoded(pathname: string, url: string): string {
  try {
    return decodeURIComponent(pathname);
  } catch {
    throw invalidPath(url, 'a % starts no escape of UTF-8. The sign itself is %25');
  }
}
