import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const unusedVariableRule = ['error', { ignoreRestSiblings: true }];

const restrictToPublicLibrary = (regex) => ({
  '@typescript-eslint/no-restricted-imports': [
    'error',
    { patterns: [{ regex, message: 'The app may import only the public library.' }] },
  ],
});

export default defineConfig(
  { ignores: ['.venv', 'dist', 'target', 'wasm-pkg', 'tests/fixtures'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['ts/**', 'scripts/**/*.ts', 'bench/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  { rules: { '@typescript-eslint/no-unused-vars': unusedVariableRule } },
  {
    files: ['**/*.{mjs,cjs}'],
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
  },
  { files: ['examples/vite/*.js'], languageOptions: { globals: { document: 'readonly' } } },
  {
    files: ['ts/web/*.ts'],
    rules: restrictToPublicLibrary('^\\.\\./(?!(plot/)?index\\.js)'),
  },
  { files: ['ts/web/*/*.ts'], rules: restrictToPublicLibrary('^\\.\\./\\.\\./(?!(plot/)?index\\.js)') },
  {
    files: ['ts/**'],
    ignores: ['ts/model/input-error.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: 'NewExpression[callee.name="InputError"]', message: 'Call createInputError, which takes a code.' },
      ],
    },
  },
  {
    files: ['ts/**'],
    ignores: ['ts/cli/**', 'ts/platform/node.ts', 'ts/platform/address-space.ts', 'ts/engine/workers/node-entry.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: ['node:*'] }] },
  },
);
