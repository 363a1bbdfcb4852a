import type { StepContext } from '../model/flow.ts';
import type { AddSettings } from '../model/options/add.ts';
import type { TaskDefinition } from '../model/task.ts';
import type { Ranked } from '../util/ranked-heap.ts';
import type { SavedCall } from './entries.ts';

export interface StepRequest {
  readonly kind: 'step';
  readonly name: string;
  readonly work: (step: StepContext) => unknown;
  readonly options: Partial<
    Pick<TaskDefinition, 'retryLimit' | 'minBackoff' | 'maxBackoff' | 'backoff' | 'timeout'>
  >;
}

export interface CallRequest {
  readonly kind: 'call';
  readonly name: string;
  readonly call: Omit<SavedCall, 'stem'>;
  /** As the code gave it: a definition or a name. */
  readonly task: unknown;
  /** Packed at once, so that the code may go on to change them. */
  readonly argsList: readonly Buffer[];
  readonly settings: AddSettings;
}

export interface TimerRequest {
  readonly kind: 'sleep' | 'signal';
  readonly name: string;
  /** Gives the date at which it ends, if it begins at `date`. That may be Infinity. */
  readonly until: (date: number) => number;
}

/** What a workflow's code has asked for. */
export type Request = StepRequest | CallRequest | TimerRequest;

export interface OperationTimer extends Ranked {
  readonly operation: Operation;
}

/** A request whose promise is unsettled. Once it has an outcome, its rank is that entry's index. */
export class Operation<R extends Request = Request> implements Ranked {
  readonly key: string;
  readonly request: R;
  /** How many operations the code has asked for before it. */
  readonly order: number;
  readonly promise: Promise<unknown>;
  resolve!: (value: unknown) => void;
  reject!: (error: Error) => void;
  /** Gives the outcome, or throws it. */
  outcome: (() => unknown) | undefined = undefined;
  /** Its rank is the date at which the operation needs attention. */
  timer: OperationTimer | undefined = undefined;
  /** When it began, once that is saved or about to be. */
  startedAt: number | undefined = undefined;
  rank = 0;
  position = -1;

  constructor(key: string, request: R, order: number) {
    this.order = order;
    this.key = key;
    this.request = request;
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }
}
