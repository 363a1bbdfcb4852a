export interface Payload {
  readonly n: number;
  readonly [field: string]: unknown;
}

export interface Work {
  readonly handler: (payload: Payload, attempt: number) => unknown;
  /** Called when the removal of a job has been confirmed. */
  readonly onDone: () => void;
}

/** One queue library, at its best settings: finished jobs are removed, and events are off. */
export interface Contender {
  add(payload: Payload): Promise<unknown>;
  addMany(payloads: Payload[]): Promise<unknown>;
  consume(work: Work): Promise<unknown>;
  /** Adds a job and waits for its result. */
  request?(payload: Payload): Promise<unknown>;
}

/** What a measure asks of the queue. */
export interface Needs {
  readonly workers?: number;
  /** Of every job, in ms. */
  readonly delay?: number;
  /** Each job may run once more, at once. */
  readonly retry?: boolean;
  readonly replies?: boolean;
  /** Gives each job its group. The jobs of a group run one at a time, in the order of adding. */
  readonly orderedBy?: (payload: Payload) => string;
  /** Gives each job one of five priorities, of which 0 is the most urgent. */
  readonly level?: (payload: Payload) => number;
}

/** Where a queue is. */
export interface Place {
  readonly url: string;
  readonly name: string;
}

export type Open = (place: Place, needs: Needs) => Promise<Contender>;
