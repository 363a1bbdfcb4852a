import { defineTask } from 'taskq';

export const welcome = defineTask<{ email: string }>({ name: 'welcome' });
