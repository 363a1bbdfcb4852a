import type { Call } from './adapter.ts';

/** The result of one check of `taskq doctor`. */
export interface Finding {
  /** A word or two for what was checked, such as `persistence`. */
  readonly check: string;
  /** A `'problem'` can lose or hold up jobs. `'unchecked'` means that the check could not be made. */
  readonly status: 'ok' | 'unchecked' | 'repaired' | 'warning' | 'problem';
  /** What was found, and what to change. */
  readonly message: string;
}

/** The ability to check how a server is set up. It only reads, unless it is asked to repair. */
export interface Diagnosis {
  server(call: Call): Promise<Finding[]>;
  /** Only a backend is asked for this. */
  queue?(queue: string, repair: boolean, call: Call): Promise<Finding[]>;
  /** The server's date, in ms since the epoch. */
  now?(call: Call): Promise<number>;
}
