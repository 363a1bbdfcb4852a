// What the API sends and the page reads. Times are ms since the epoch, by the server's clock.

export type State = 'ready' | 'delayed' | 'running' | 'dead';
export type MessageAction = 'retry' | 'delete' | 'run' | 'cancel';
export type GroupAction = 'pause' | 'resume';
export type Action = MessageAction | 'restart' | 'retry-all' | 'delete-all' | 'pause' | 'resume';

export interface QueueSummary extends Record<State, number | null> {
  name: string;
  oldestReadyAt: number | null;
  approximate: boolean;
  paused: boolean;
  /** Null without a coordinator. */
  totals: { done: number; retried: number; failed: number } | null;
}

export interface Overview {
  time: number;
  readOnly: boolean;
  queues: QueueSummary[];
}

/** All that users wrote is text by now, cut to a length that a page can show. */
export interface Message {
  id: string;
  task: string;
  args: string;
  group: string | undefined;
  /** Undefined for the normal one. */
  priority: string | undefined;
  headers: string | undefined;
  progress: string | undefined;
  isWorkflow: boolean;
  attempts: number;
  addedAt: number;
  runAt: number | undefined;
  failedAt: number | undefined;
  error: MessageError | undefined;
}

export interface MessageError {
  name: string;
  message: string;
  stack?: string;
  cause?: MessageError;
  errors?: readonly MessageError[];
}

export interface MessagePage {
  items: Message[];
  cursor: string | null;
}

export interface Group {
  /** What stands for the group in a request. */
  key: string;
  /** Only to be shown: its control characters are escaped, and it may be cut. */
  name: string;
  waiting: number;
  running: number;
  paused: boolean;
  /** The id of a dead letter. */
  blockedBy?: string;
}

export interface GroupPage {
  items: Group[];
  cursor: string | null;
}

export interface Wait {
  kind: 'step' | 'call' | 'sleep' | 'signal';
  name: string;
  until: number | undefined;
}

export interface WorkflowSummary {
  id: string;
  task: string;
  state: State | 'done' | 'cancelled';
  addedAt: number;
  waitingFor: Wait[];
}

export interface WorkflowPage {
  items: WorkflowSummary[];
  cursor: string | null;
}

/** A bar of a timeline. */
export interface Span {
  state: 'waiting' | 'done' | 'failed' | 'cancelled';
  endedAt: number | undefined;
}

export interface Step extends Wait, Span {
  startedAt: number;
  attempts: number | undefined;
  /** Its result or error. */
  outcome: string | undefined;
  children:
    { queue: string; count: number; ended: number; items: (Span & { id: string })[] } | undefined;
}

export interface WorkflowDetail extends WorkflowSummary {
  time: number;
  args: string | undefined;
  result: string | undefined;
  progress: string | undefined;
  error: MessageError | undefined;
  steps: Step[];
  /** How many are left out before those. */
  earlierSteps: number;
}

export interface Worker {
  id: string;
  host: string;
  pid: number;
  queues: string[];
  workers: number;
  minWorkers: number;
  maxWorkers: number;
  inFlight: number;
  processed: number;
  paused: boolean;
  lastSeen: string;
}

export interface Schedule {
  queue: string;
  id: string;
  task: string;
  cron?: string;
  timezone?: string;
  every?: number;
  nextRunAt: string | null;
}

export interface Problem {
  code: string;
  message: string;
}
