import { defineTask } from 'taskq';

defineTask({
  name: 'a',
  handler: (args: { n: number }, ctx) => args.n + ctx.attempt,
  retryLimt: 3,
});
