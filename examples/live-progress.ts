// Streams a job's progress to the browser that has asked for it. PORT picks the port.
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineTask, openFactory } from 'taskq';

const exportOrders = defineTask({
  name: 'export-orders',
  async handler(_: undefined, { progress, signal }) {
    for (let percent = 0; percent < 100; percent += 10) {
      await progress(percent);
      await sleep(200, undefined, { signal });
    }
    return 'orders.csv';
  },
});

const PAGE = `<!doctype html><html lang="en"><title>Export</title>
<button>Export the orders</button> <progress max="100" value="0"></progress> <output></output>
<script>
  const [button, bar, output] = document.querySelectorAll('button, progress, output');
  button.onclick = async () => {
    const id = await (await fetch('/exports', { method: 'POST' })).text();
    const source = new EventSource('/exports/' + id);
    source.onmessage = ({ data }) => {
      const { percent, end } = JSON.parse(data);
      bar.value = percent;
      output.textContent = end ?? percent + '%';
      if (end) source.close();
    };
  };
</script>`;

// The worker could as well be in another process.
const factory = await openFactory(process.env.TASKQ_URL ?? 'memory:');
const queue = factory.registerQueue({ name: 'exports', tasks: [exportOrders], autoStart: true });

// A real app would first check that this job is the user's own.
async function streamProgress(id: string, response: ServerResponse): Promise<void> {
  const left = new AbortController();
  response.on('close', () => left.abort());
  response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' });
  const send = (data: object): boolean => response.write(`data: ${JSON.stringify(data)}\n\n`);
  for await (const event of queue.events({ id, signal: left.signal })) {
    if (event.type === 'progress') send({ percent: event.progress });
    if (event.type === 'completed') send({ percent: 100, end: `Ready: ${String(event.result)}` });
    // The error is for the operator, and may say more than a user should see.
    if (event.type === 'failed' || event.type === 'cancelled')
      send({ percent: 0, end: 'The export has failed' });
  }
}

async function answer(route: string, response: ServerResponse): Promise<unknown> {
  const [, id] = /^GET \/exports\/(\w{1,64})$/.exec(route) ?? [];
  if (id) return streamProgress(id, response).then(() => response.end());
  if (route !== 'POST /exports') return response.setHeader('content-type', 'text/html').end(PAGE);
  // With a kept result, a browser that connects late or again still learns of the end.
  const added = await queue.add(exportOrders, undefined, { keepResult: '1h' });
  return response.end(added.id);
}

const server = createServer(({ method = '', url = '' }, response) => {
  answer(`${method} ${url}`, response).catch(() => response.destroy());
}).listen(Number(process.env.PORT ?? 8080), '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
