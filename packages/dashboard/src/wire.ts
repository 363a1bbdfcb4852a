// What the API sends and the page reads. Times are ms since the epoch, by the server's clock.

export type State = 'ready' | 'delayed' | 'running' | 'dead';
export type ListState = State | 'done';
export type JobState = ListState | 'cancelled';
export type Range = 'hour' | 'day' | 'month';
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
  /** Why its messages are not starting, the most serious first. */
  reasons: { code: string; message: string }[];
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
  state: JobState;
  /** These are undefined where the backend cannot look the message up. */
  args: string | undefined;
  addedAt: number | undefined;
  group: string | undefined;
  /** Undefined for the normal one. */
  priority: string | undefined;
  headers: string | undefined;
  progress: string | undefined;
  isWorkflow: boolean;
  attempts: number;
  result: string | undefined;
  doneAt: number | undefined;
  runAt: number | undefined;
  failedAt: number | undefined;
  error: MessageError | undefined;
}

export interface MessageError {
  message: string;
  /** With its name. */
  text: string;
  stack: string | undefined;
  /** A line for each error that is nested in it. */
  causes: string | undefined;
}

export interface Attempt {
  attempt: number;
  failedAt: number;
  error: MessageError;
}

export interface Job extends Message {
  duration: number | undefined;
  history: Attempt[];
  logs: string[];
  droppedLogs: number;
  isEditable: boolean;
}

export type Filter = Partial<Record<'task' | 'search' | 'error', string>>;

export interface FailureGroup {
  task: string;
  error: string;
  errorName: string;
  count: number;
  lastFailedAt: number;
}

/** The times are averages in ms, and null if nothing ran. */
export interface TaskSummary {
  name: string;
  done: number;
  retried: number;
  failed: number;
  wait: number | null;
  run: number | null;
}

export interface History {
  points: (Omit<TaskSummary, 'name'> & {
    at: number;
    waitP95: number | null;
    runP95: number | null;
  })[];
  total: Omit<TaskSummary, 'name'>;
  tasks: TaskSummary[];
}

/** A limit that is not overridden is missing. */
export interface Limits {
  workerLimit?: number | false;
  rateLimit?: { limit: number; per: number; even: boolean } | false;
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
  state: JobState;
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
