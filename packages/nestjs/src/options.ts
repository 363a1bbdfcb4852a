import type { FactoryProvider, ModuleMetadata } from '@nestjs/common';
import type { Duration, OpenFactoryOptions } from '@taskq/connect';

export interface TaskqModuleOptions extends OpenFactoryOptions {
  /** The backend, such as `redis://localhost:6379`, or `memory:` in a test. */
  url: string;
  /**
   * With `false`, no consumer starts. Use that in a process that should only add jobs.
   * @default true
   */
  consume?: boolean;
  /**
   * How long closing the application waits for running handlers.
   * @default '30s'
   */
  stopTimeout?: Duration;
}

export interface TaskqModuleAsyncOptions {
  /**
   * The modules that provide what `inject` names.
   * @default []
   */
  imports?: ModuleMetadata['imports'];
  /**
   * The providers that are passed to `useFactory`.
   * @default []
   */
  inject?: FactoryProvider['inject'];
  useFactory: (...injected: never[]) => TaskqModuleOptions | Promise<TaskqModuleOptions>;
}

export const OPTIONS: unique symbol = Symbol.for('taskq.nestjs.options');
