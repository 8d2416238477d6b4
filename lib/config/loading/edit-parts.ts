import { Config } from '../config.js';
import type { Layer, Parts } from '../config-parts.js';
import { KIND, PARTS } from '../../core/structure/protocol.js';

/** New values for some parts of a config. Plain data is converted to its stored form. */
export type Changes = Partial<Record<keyof Parts, unknown>>;

/** `config` with these parts replaced, sharing what is unchanged. No layer is read again. */
export function edit(config: Config, changes: Changes): Config {
  return Config[KIND].rebuild({ ...config[PARTS](), ...changes }, config, 'verbatim') as Config;
}

/** The layers directly in `config`, weakest first. */
export function layersOf(config: Layer | undefined): Config[] {
  return (config?.[PARTS]().layers.toArray() ?? []) as Config[];
}
