import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import { readdirSync } from 'node:fs';
import ts from 'typescript-eslint';

// A folder of lib/ may import from the tiers before its own, and from itself.
const tiers = [
  ['core'],
  ['diff'],
  ['scope', 'focus-tree', 'leveled-map', 'path'],
  ['scope-tree', 'databoard', 'config'],
  ['versions'],
  ['pipeline'],
  ['phases', 'history'],
  ['snapshot'],
  ['node'],
];

// A folder in no tier could import anything.
const folders = readdirSync(new URL('lib', import.meta.url), { withFileTypes: true });
const stray = folders.find((entry) => entry.isDirectory() && !tiers.flat().includes(entry.name));
if (stray) throw new Error(`Give lib/${stray.name} a place among the tiers in eslint.config.mjs.`);

const immutableOnly = {
  regex: '^(?!\\.|immutable$)',
  message: 'The main entry imports only immutable, so that it runs in a browser.',
};

const importDirection = {
  zones: tiers.flatMap((tier, rank) =>
    tier.map((folder) => ({
      target: `lib/${folder}`,
      from: 'lib',
      except: [folder, ...tiers.slice(0, rank).flat()],
      message: `Imports point one way: ${tiers.map((names) => names.join(', ')).join(' ← ')}.`,
    })),
  ),
  basePath: import.meta.dirname,
};

importDirection.zones.push({
  target: 'lib/node/config',
  from: 'lib/config',
  except: ['loading/loading.ts'],
  message: 'What reads files uses a config through config/loading/loading.ts alone.',
});

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/.build'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-non-null-assertion': 'off',
      // Separate overloads infer type arguments where a union of them would not.
      '@typescript-eslint/unified-signatures': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{lib,benchmarks,examples}/**/*.{ts,cts}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['lib/**/*.{ts,cts}'],
    extends: [ts.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
  },
  {
    files: ['lib/**/*.{ts,cts}'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.cts'],
      'import-x/resolver-next': [
        createNodeResolver({ extensionAlias: { '.js': ['.ts'], '.cjs': ['.cts'] } }),
      ],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', importDirection],
      // It lets imports of types pass, which are gone at run time.
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'no-restricted-syntax': [
        'error',
        {
          selector:
            ':matches(Program, Program > ExportNamedDeclaration) > VariableDeclaration[kind!="const"]',
          message: 'No module holds a variable. Pass the state to those who need it.',
        },
      ],
    },
  },
  {
    files: ['lib/**'],
    ignores: ['lib/node/**'],
    rules: {
      'no-restricted-globals': ['error', 'process', 'Buffer', 'require'],
      'no-restricted-imports': ['error', { patterns: [immutableOnly] }],
    },
  },
);
