import { defineTask } from 'taskq';

export const welcome = defineTask<{ email: string }, void>({ name: 'welcome' });
