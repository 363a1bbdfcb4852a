export interface JobEvent {
  id: string;
  task: string;
  queue: string;
  /** The run that just ended, from 1. It is 0 for a message that went dead without any. */
  attempt: number;
}

export interface PauseEvent {
  queue: string;
  /** `'manual'` for `queue.pause()`, and `'errors'` for `pauseErrorsThreshold`. */
  reason: 'manual' | 'errors';
  /** With `'errors'`: the task that keeps failing. The queue's other tasks go on. */
  task?: string;
}

/** Each outcome is emitted once the backend has confirmed it. */
export interface ConsumerEvents {
  completed: JobEvent & {
    result: unknown;
    /** In ms. */
    duration: number;
    /** The queue that `ctx.forward` moved it to. */
    forwardedTo: string | undefined;
  };
  retried: JobEvent & { error: Error; /** In ms. */ delay: number };
  /** It failed for good: it is a dead letter, unless its fallback discarded it. */
  failed: JobEvent & { error: Error; discarded: boolean };
  paused: PauseEvent;
  resumed: PauseEvent;
  /** A problem that is not a handler's failure, such as an outage. The consumer goes on. */
  error: Error;
}

export type Listener<Name extends keyof ConsumerEvents> = (event: ConsumerEvents[Name]) => unknown;
