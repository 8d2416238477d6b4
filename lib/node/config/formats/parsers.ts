import { createRequire } from 'node:module';
import {
  hasRequire,
  requireDotenv,
  requireJsonc,
  requireToml,
  requireYaml,
} from './require-parsers.cjs';

/**
 * Loads a parser. Some parsers `require` Node's built-in modules as they load. In an ES module
 * bundle that needs a global `require`, so one is defined for the length of the call.
 */
function load<Parser>(requireParser: () => Parser): Parser {
  if (hasRequire() || 'require' in globalThis) return requireParser();
  Reflect.set(globalThis, 'require', createRequire(process.execPath));
  try {
    return requireParser();
  } finally {
    Reflect.deleteProperty(globalThis, 'require');
  }
}

export const loadYaml: typeof requireYaml = () => load(requireYaml);
export const loadJsonc: typeof requireJsonc = () => load(requireJsonc);
export const loadToml: typeof requireToml = () => load(requireToml);
export const loadDotenv: typeof requireDotenv = () => load(requireDotenv);
