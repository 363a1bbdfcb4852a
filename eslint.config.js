import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const untyped = [
  'test/released/*',
  'test/projects/**',
  'examples/nestjs/**',
  '**/*.test.ts',
  '**/*.{js,mjs}',
  '*.config.ts',
  'scripts/*.ts',
];

/** What each package may import of the others. `docs/architecture.md` has the same table. */
const MAY_IMPORT = {
  core: [],
  memqueue: ['core'],
  redisq: ['core'],
  postgres: ['core'],
  sqs: ['core'],
  ironmq: ['core'],
  connect: ['core'],
  conformance: ['core'],
  telemetry: ['core'],
  dashboard: ['core'],
  threads: ['core'],
  nestjs: ['core', 'connect'],
  cli: ['core', 'connect', 'telemetry', 'dashboard', 'threads', 'postgres'],
};
const BACKENDS = ['memqueue', 'redisq', 'postgres', 'sqs', 'ironmq'];
const CLIENTS = {
  redisq: ['ioredis', 'rate-limiter-flexible'],
  postgres: ['pg'],
  sqs: ['@aws-sdk'],
  ironmq: ['iron_mq'],
};

/** The folders of the core, from the top down. Imports go down, or stay in their folder. */
const LAYERS = [
  ['api'],
  ['producer', 'consumer', 'inspector', 'schedules'],
  ['workflows'],
  ['adds'],
  ['once', 'limits', 'results', 'cancellation', 'presence', 'history'],
  ['store'],
  ['codec'],
  ['model'],
  ['util'],
  ['ports'],
];
/** What each step of the consumer may import of the others. */
const STEPS = {
  fetch: ['run', 'settle'],
  schedule: [],
  run: ['settle'],
  settle: [],
  autoscale: ['run'],
};

function layerRules() {
  const folders = LAYERS.flat();
  const above = (folder) => {
    const level = LAYERS.findIndex((layer) => layer.includes(folder));
    return LAYERS.slice(0, level + 1)
      .flat()
      .filter((other) => other !== folder);
  };
  const forbid = (names, message) => ({ regex: `^(\\.\\./)+(${names.join('|')})(/|$)`, message });
  const upward = (folder) =>
    forbid(
      [...above(folder), 'index.ts', 'internal.ts'],
      `${folder}/ may import lower layers only.`,
    );
  const rule = (path, ...patterns) => ({
    files: [`packages/core/src/${path}/**`],
    ignores: ['**/*.test.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  });
  const steps = Object.entries(STEPS).map(([step, allowed]) => {
    const others = Object.keys(STEPS).filter((other) => ![step, ...allowed].includes(other));
    const patterns = [upward('consumer'), forbid(others, `${step}/ may not import that step.`)];
    if (step === 'schedule') {
      const message = 'The scheduler does no I/O and reads no clock.';
      patterns.push(forbid(['store', 'ports/clock.ts'], message), { regex: '^node:', message });
    }
    return rule(`consumer/${step}`, ...patterns);
  });
  return [...folders.map((folder) => rule(folder, upward(folder))), ...steps];
}

function boundariesOf(name) {
  const message = `That import runs against the architecture of @taskq/${name}.`;
  const packages = Object.keys(MAY_IMPORT);
  // The front door loads a backend only once a URL asks for it.
  const lazy = name === 'connect' ? BACKENDS : [];
  const others = packages.filter((other) => ![...MAY_IMPORT[name], ...lazy].includes(other));
  const clients = Object.entries(CLIENTS).flatMap(([owner, list]) => (owner === name ? [] : list));
  const forbidden = ['taskq', ...others.map((other) => `@taskq/${other}`), ...clients];
  const regex = `^(${forbidden.join('|')})(/|$)|/(${packages.join('|')})/src/`;
  const paths = lazy.map((backend) => ({
    name: `@taskq/${backend}`,
    allowTypeImports: true,
    message,
  }));
  const selector = `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`;
  return {
    files: [`packages/${name}/**`],
    ignores: ['**/*.test.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { paths, patterns: [{ regex, message }] },
      ],
      'no-restricted-syntax': ['error', { selector, message }],
    },
  };
}

export default defineConfig(
  { ignores: ['**/dist', '**/.cache', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // tsc reports unknown names, and knows Node's globals.
      'no-undef': 'off',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      // A Nest module is an empty class with a decorator.
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/no-unnecessary-condition': [
        'error',
        { allowConstantLoopConditions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      // `async` without `await` is how a synchronous backend turns a throw into a rejection.
      '@typescript-eslint/require-await': 'off',
    },
  },
  Object.keys(MAY_IMPORT).map(boundariesOf),
  layerRules(),
  {
    files: untyped,
    extends: [ts.configs.disableTypeChecked],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
);
