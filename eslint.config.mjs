import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

// A folder of lib/ may import from the tiers before its own, and from itself.
const tiers = [
  ['core'],
  ['scope', 'leveled', 'path'],
  ['config', 'pipeline'],
  ['versions'],
  ['node'],
];

const importDirection = tiers.flatMap((tier, rank) =>
  tier.map((folder) => {
    const barred = tiers
      .slice(rank)
      .flat()
      .filter((other) => other !== folder);
    const patterns = [
      {
        regex: `^(\\.\\./)+(index\\.js$|(${barred.join('|')})/)`,
        message: `Imports point one way: ${tiers.map((names) => names.join(', ')).join(' ← ')}.`,
      },
    ];
    if (folder !== 'node') {
      patterns.push({
        regex: '^(?!\\.|immutable$)',
        message: 'The main entry imports only immutable, so that it runs in a browser.',
      });
    }
    return {
      files: [`lib/${folder}/**`],
      rules: { 'no-restricted-imports': ['error', { patterns }] },
    };
  }),
);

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
    files: ['lib/**'],
    ignores: ['lib/node/**'],
    rules: { 'no-restricted-globals': ['error', 'process', 'Buffer', 'require'] },
  },
  importDirection,
);
