/** Later releases may add codes, so give a `switch` over them a default. */
export type ReasonCode =
  | 'PAUSED'
  | 'NO_WORKERS'
  | 'FETCH_FAILING'
  | 'AUTO_PAUSED'
  | 'UNKNOWN_TASK'
  | 'RATE_LIMITED'
  | 'WORKER_LIMIT'
  | 'GROUP_PAUSED'
  | 'GROUP_BLOCKED'
  | 'GROUP_LIMIT'
  | 'CRASH_SUSPECT'
  | 'BATCH_FILLING'
  | 'WORKERS_BUSY';

export interface Reason {
  code: ReasonCode;
  /** What holds the messages up, and what to do about it. */
  message: string;
  /** Only if the reason concerns one task. */
  task?: string;
}

export interface Explanation {
  /** The most serious comes first. There are none if nothing holds a message up. */
  reasons: Reason[];
}

/** What one consumer reports about one of its queues. Workers of all versions share this form. */
export interface Holdup {
  readonly code: ReasonCode;
  readonly task?: string | undefined;
  readonly error?: string | undefined;
  /** The number in the limit or the threshold, and for a rate its window in ms. */
  readonly limit?: number | undefined;
  readonly per?: number | undefined;
  /** The limit comes from `setLimits`. */
  readonly isOverride?: boolean | undefined;
  /** The date at which it ends, unless it is reported again. */
  readonly until?: number | undefined;
  /** It matters only if the backend has ready messages, since this consumer holds none that wait. */
  readonly needsBacklog?: boolean | undefined;
}
