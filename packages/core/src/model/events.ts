export interface JobEvent {
  id: string;
  task: string;
  queue: string;
  /**
   * The number of the attempt that just ended, starting at 1. It is 0 if the message became a dead
   * letter without running.
   */
  attempt: number;
}

export interface PauseEvent {
  queue: string;
  /** `'manual'` for `queue.pause()`, and `'errors'` for `pauseErrorsThreshold`. */
  reason: 'manual' | 'errors';
  /**
   * If the reason is `'errors'`, the task that keeps failing. The queue's other tasks keep running.
   */
  task?: string;
}

/** Each outcome is emitted once the backend has confirmed it. */
export interface ConsumerEvents {
  completed: JobEvent & {
    result: unknown;
    /** How long the run took, in milliseconds. */
    duration: number;
    /** The queue to which `ctx.forward` moved the message, if any. */
    forwardedTo: string | undefined;
  };
  retried: JobEvent & { error: Error; /** In ms. */ delay: number };
  /** A message has failed for good. It is now a dead letter, unless its fallback discarded it. */
  failed: JobEvent & { error: Error; discarded: boolean };
  paused: PauseEvent;
  resumed: PauseEvent;
  /** Something other than a run failed, for example the connection. The consumer keeps going. */
  error: Error;
}

export type Listener<Name extends keyof ConsumerEvents> = (event: ConsumerEvents[Name]) => unknown;
