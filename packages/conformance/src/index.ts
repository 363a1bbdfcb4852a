export { conformanceCases, type ConformanceCase } from './suite.ts';
export type { ConformanceTarget } from './trial.ts';
