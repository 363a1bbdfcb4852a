import type { StoredError } from './stored-error.ts';

/** `'call'` is also for `callMany`, and `'signal'` is for `waitFor`. */
export type StepKind = 'step' | 'call' | 'sleep' | 'signal';

/** `'waiting'` is also for a step in its backoff, and `'cancelled'` for what outlived its workflow. */
export type StepState = 'waiting' | 'done' | 'failed' | 'cancelled';

/** Something that a suspended workflow waits for. */
export interface WaitInfo {
  kind: StepKind;
  name: string;
  /** The end of a sleep, a timeout or a backoff. */
  until?: Date;
}

export interface ChildInfo {
  id: string;
  state: StepState;
  endedAt?: Date;
}

/** One saved operation of a workflow. A step shows once its first attempt has ended. */
export interface StepInfo extends WaitInfo {
  state: StepState;
  startedAt: Date;
  endedAt?: Date;
  result?: unknown;
  /** For a step in its backoff, the last failure. */
  error?: StoredError;
  /** For a step, how many of its runs have ended. */
  attempts?: number;
  /** For a call. `items` has the first 100 of its children. */
  children?: { task: string; queue: string; count: number; ended: number; items: ChildInfo[] };
}

/** An unfinished workflow. */
export interface WorkflowInfo {
  id: string;
  task: string;
  state: 'ready' | 'running' | 'delayed';
  addedAt: Date;
  /** Only while it is suspended. It has the first 20 of its waits. */
  waitingFor?: WaitInfo[];
}

export interface SignalOptions {
  /**
   * A second signal with the same name and key is dropped.
   * @default none
   */
  key?: string;
}
