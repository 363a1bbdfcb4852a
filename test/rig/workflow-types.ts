// Only compiled. Args and results are typed with no casts, and wrong ones are refused.
import { defineTask, defineWorkflow, type Flow, type Queue } from 'taskq';
import { z } from 'zod';

const render = defineTask({ name: 'render', handler: async (args: { page: number }) => args.page });
const ping = defineTask({ name: 'ping', handler: () => 'pong' });
const pause = (flow: Flow): Promise<void> => flow.sleep('1s');

const book = defineWorkflow({
  name: 'book',
  async run(args: { pages: number[] }, flow) {
    const title: string = await flow.step('title', async ({ key }) => key);
    const one: number = await flow.call(render, { page: 1 });
    const all: number[] = await flow.callMany(render, [{ page: one }]);
    const settled: PromiseSettledResult<number>[] = await flow.callMany(render, [], {
      settled: true,
    });
    const sure: boolean = await flow.waitFor<boolean>(await flow.call(ping));
    await pause(flow);
    // @ts-expect-error A wait with a timeout may give undefined.
    const unsure: boolean = await flow.waitFor<boolean>('go', { timeout: '1d' });
    // @ts-expect-error The child takes other args.
    await flow.call(render, { page: 'one' });
    // @ts-expect-error A call takes no id.
    await flow.call(render, { page: 1 }, { id: 'x' });
    // @ts-expect-error The workflow takes other args.
    if (unsure) await flow.continueAsNew({ pages: 1 });
    return sure ? { title, all, settled } : flow.continueAsNew(args);
  },
});

const parsed = defineWorkflow({
  name: 'parsed',
  schema: z.string().transform(Number),
  run: async (n, flow) => (n > 3 ? n : flow.continueAsNew(String(n + 1))),
});
const declared = defineWorkflow<{ to: string }, boolean>({ name: 'declared' });
declared.withHandler(async ({ to }, flow) => (await flow.call(parsed, to)) > 0);

export async function use(queue: Queue): Promise<string> {
  // @ts-expect-error The workflow takes other args.
  await queue.add(book, { pages: 'all' });
  return (await queue.request(book, { pages: [1] })).title;
}
