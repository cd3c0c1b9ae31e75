import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { messages } from './scripts/lint/messages.js';

const SOURCE = ['{core,service,cli,renderer,electron}/**/*.{ts,tsx}'];

/** What these say reaches only a terminal or a program, so it stays English. */
const ENGLISH_ONLY = [
  'core/library/**',
  'core/publish/{builds,channel-links,difference,edit,private-keys,publish,rekey,signer,tarballs}.ts',
  'service/{dbus,system-image}/**',
];

/** Modules of the core with no I/O, whose words and rules the window shares. From any other it takes only types. */
const PURE = [
  'errors',
  'practice/traits',
  'repository/image-index',
  'order/order',
  'order/flags',
  'order/kinds',
  'order/steps',
  'plan/releases',
  'ledger/fields',
  'ledger/record',
  'ledger/unconfirmed',
  'ledger/known/safe',
  'status/[a-z]+',
  'store/ledger-address',
  'text/languages',
  'text/message',
  'text/translator',
  'text/worded',
  'words/[a-z-]+',
  'text/model',
  'text/units',
];

/** Imports point one way: electron and cli -> service -> core. */
function layer(folder, forbidden, extra = {}) {
  const patterns = [{ regex: forbidden, message: 'See the layers in docs/architecture.md.', ...extra }];
  return {
    files: [`${folder}/**`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
}

/** The folders of the core, from the top. Each imports only from the tiers below its own. */
const CORE_TIERS = [
  ['library'],
  ['practice'],
  ['station'],
  ['status'],
  ['line'],
  ['proposal'],
  ['monitor', 'reports'],
  ['install'],
  ['update'],
  ['provision'],
  ['data'],
  ['ota'],
  ['job'],
  ['home', 'hooks', 'host', 'transfer'],
  ['inspect', 'words'],
  ['plan'],
  ['ledger', 'config', 'publish', 'fastboot', 'backup'],
  ['order', 'phone'],
  ['cache'],
  ['repository'],
  ['trust'],
  ['archive', 'store'],
  ['async'],
  ['text'],
];
const ABOVE_CORE = '\\.\\./(service|cli|electron|renderer)/|^(electron|react)$';

function coreLayer(folder, tier) {
  const above = CORE_TIERS.slice(0, tier + 1)
    .flat()
    .filter((other) => other !== folder);
  return layer(`core/${folder}`, [ABOVE_CORE, ...above.map((other) => `^(\\.\\./)+${other}/`)].join('|'));
}

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    // `using _lock = …` is there for its disposal.
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreUsingDeclarations: true }] },
  },
  {
    files: SOURCE,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      'no-console': 'error',
    },
  },
  {
    files: SOURCE,
    ignores: ['core/store/replace-file.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        ...['node:fs', 'node:fs/promises'].map((name) => ({
          name,
          importNames: ['rename', 'renameSync'],
          message: 'On Windows it fails while the target is open. Use replaceFile.',
        })),
      ],
    },
  },
  {
    files: ['{core,service,electron}/**/*.ts'],
    ignores: ENGLISH_ONLY,
    plugins: { slipway: { rules: { messages } } },
    rules: { 'slipway/messages': 'error' },
  },
  { files: ['renderer/**'], extends: [reactHooks.configs.flat.recommended] },
  layer('core', ABOVE_CORE),
  ...CORE_TIERS.flatMap((tier, at) => tier.map((folder) => coreLayer(folder, at))),
  layer('service', '\\.\\./(cli|electron|renderer)/|^(electron|react)$'),
  layer('cli', '\\.\\./(electron|renderer)/|^react$'),
  layer('electron', '\\.\\./(cli|renderer)/|^react$'),
  layer('renderer', `\\.\\./(?!core/(${PURE.join('|')})\\.ts$)(core|service|cli|electron)/|^node:`, {
    allowTypeImports: true,
  }),
);
