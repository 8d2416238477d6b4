import { scopesError, ScopesError } from '../core/errors.js';
import { BasedPath } from '../path/based-path.js';
import { cwdFrom } from '../path/cwd.js';
import { Path } from '../path/path.js';
import { nativeSyntax } from '../path/text/platform.js';

/** See `Config.getPath`. `file` is the one that set the value. An error never holds the value. */
export function toBasedPath(
  value: unknown,
  file: string | undefined,
  about: { readonly key: unknown; readonly shown: string },
): BasedPath {
  const path = pathOf(value);
  if (!path) {
    const message = `The value of ${about.shown} is not a path. Set it to the text of one.`;
    throw scopesError('WRONG_TYPE', message, { key: about.key });
  }
  const base = file === undefined ? cwdFrom(nativeSyntax(), undefined) : Path.file(file).parent;
  if (!path.isAbsolute && path.volume === '') return BasedPath.from({ path, base: base ?? '.' });
  const whole = path.absolute(base);
  const root = whole.segments.reduce((rest) => rest.pop(), whole);
  return BasedPath.from({ path: whole.relative(root), base: root });
}

function pathOf(value: unknown): Path | undefined {
  if (value instanceof Path) return value.flavor.name === nativeSyntax().name ? value : undefined;
  if (typeof value !== 'string' || value === '') return undefined;
  try {
    return Path.parsing(nativeSyntax(), value);
  } catch (error) {
    if (error instanceof ScopesError) return undefined;
    throw error;
  }
}
