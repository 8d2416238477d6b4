import { Config } from '../config.js';
import type { Parts } from '../config-parts.js';
import { KIND, PARTS } from '../../core/structure/protocol.js';

/** Some parts of a config, which may be plain data. */
export type Changes = Partial<Record<keyof Parts, unknown>>;

/** `config` with just these other parts: no layer is read again. What is unchanged is shared. */
export function edit(config: Config, changes: Changes): Config {
  return Config[KIND].rebuild({ ...config[PARTS](), ...changes }, config, 'verbatim') as Config;
}
