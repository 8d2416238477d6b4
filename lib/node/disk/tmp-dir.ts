import { constants } from 'node:fs';
import { sep } from 'node:path';
import type { Variables } from '../../path/flavors/syntax.js';
import { Path } from '../../path/path.js';
import { nativeSyntax } from '../../path/text/platform.js';
import { tmpDirsOf } from '../../path/text/text-functions.js';
import { fs } from './system-errors.js';

/**
 * The absolute directory for temporary files: the first of `TMPDIR` and `/tmp` that exists and is
 * writable. On Windows it tries `TMPDIR`, `TEMP`, `TMP` and `C:\temp`. `env` is `process.env` by
 * default. Nothing is created.
 *
 * @throws Node's error for the first candidate, if none is usable.
 * @example
 * await spew((await tmpDir()).file('report.csv'), rows);
 */
export async function tmpDir(env?: Variables): Promise<Path> {
  const failures: unknown[] = [];
  for (const place of tmpDirsOf(nativeSyntax(), env)) {
    try {
      // With a trailing separator, the check fails if `place` is a file.
      await fs.access(place + sep, constants.W_OK | constants.X_OK);
      return Path.dir(place).absolute();
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures[0];
}
