export { runTask, type RunOutcome, type RunTaskOptions } from './testing/run-task.ts';
export {
  createTestFactory,
  type TestFactory,
  type TestFactoryOptions,
} from './testing/test-factory.ts';
export type { AddedMessage } from './testing/journal.ts';
