/* eslint-disable @typescript-eslint/no-require-imports */

// Each parser is loaded when its format is first met. Only `require` can do that synchronously, so
// this file is CommonJS in every build.

/**
 * False in an ES module bundled by esbuild, whose `require` is a shim that needs a global
 * `require`.
 */
export function hasRequire(): boolean {
  return typeof require.resolve === 'function';
}

export function requireYaml(): typeof import('yaml') {
  return require('yaml') as typeof import('yaml');
}

export function requireJsonc(): typeof import('jsonc-parser') {
  return require('jsonc-parser') as typeof import('jsonc-parser');
}

/** What is used of smol-toml, whose own types are for ES modules only. */
export interface Toml {
  parse(
    text: string,
    options: { integersAsBigInt: 'asNeeded'; maxDepth: number },
  ): Record<string, unknown>;
  TomlError: abstract new () => Error & { readonly line: number };
  TomlDate: abstract new () => Date & { isLocal(): boolean };
}

export function requireToml(): Toml {
  return require('smol-toml') as Toml;
}

export function requireDotenv(): typeof import('dotenv') {
  return require('dotenv') as typeof import('dotenv');
}
