import { constants } from 'node:fs';
import { sep } from 'node:path';
import type { Variables } from '../../path/flavors/syntax.js';
import { Path } from '../../path/path.js';
import { nativeSyntax } from '../../path/text/platform.js';
import { tmpDirsOf } from '../../path/text/text-functions.js';
import { fs } from './system-errors.js';

/**
 * The absolute directory for temporary files: of those that `env` and the platform name, the first
 * that exists and can be written in. `env` is `process.env` by default. Nothing is made.
 *
 * @throws Node's error for the first of them, if none will do.
 * @example
 * await spew((await tmpDir()).file('report.csv'), rows);
 */
export async function tmpDir(env?: Variables): Promise<Path> {
  const failures: unknown[] = [];
  for (const place of tmpDirsOf(nativeSyntax(), env)) {
    try {
      // The final separator makes a file of that name fail.
      await fs.access(place + sep, constants.W_OK | constants.X_OK);
      return Path.dir(place).absolute();
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures[0];
}
