import { defineTask, type Task } from 'taskq';

export interface Signup {
  userId: number;
}

/** Shared by the producer and the worker. It has no handler, so the producer loads no worker code. */
export const welcome: Task<Signup> = defineTask<Signup>({ name: 'welcome', retryLimit: 5 });

export const url: string = process.env.TASKQ_URL ?? 'redis://127.0.0.1:6379';
