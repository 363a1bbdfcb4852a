import { inspect } from 'node:util';
import { TaskqError, type Factory, type ListedMessage, type QueueInspector } from '@taskq/core';
import { chunks, messageOf, oneOf, printable } from '@taskq/core/internal';
import { Hono } from 'hono';
import { GroupKeys } from './group-keys.ts';
import type {
  Action,
  GroupAction,
  GroupPage,
  Message,
  MessagePage,
  Overview,
  Problem,
  QueueSummary,
  State,
} from './wire.ts';

const PAGE = 25;
const LONGEST_TEXT = 20_000;
/** Viewers share an overview for this long, so that more of them cost the backend no more. */
const FRESH = 900;
const STATUS: Record<string, 400 | 404 | 501> = {
  INVALID_OPTION: 400,
  NOT_FOUND: 404,
  UNSUPPORTED: 501,
};

/** Each gives how many messages it changed. */
const ACTIONS: Record<Action, (queue: QueueInspector, ids: string[]) => Promise<number>> = {
  retry: async (queue, ids) => (await queue.dead.retry(ids)).count,
  delete: async (queue, ids) => (await queue.dead.delete(ids)).count,
  'retry-all': async (queue) => (await queue.dead.retry('all')).count,
  'delete-all': async (queue) => (await queue.dead.delete('all')).count,
  run: async (queue, ids) =>
    (await Promise.all(ids.map((id) => queue.runNow(id)))).filter(Boolean).length,
  cancel: async (queue, ids) =>
    (await Promise.all(ids.map((id) => queue.cancel(id)))).filter((was) => was !== false).length,
  pause: (queue) => queue.pause().then(() => 0),
  resume: (queue) => queue.resume().then(() => 0),
};
const action = oneOf(...(Object.keys(ACTIONS) as Action[]));
const groupAction = oneOf<GroupAction>('pause', 'resume');

/** All input is in the query, so that no body parser of a host app can get in the way. */
export function createApi(factory: Factory, readOnly: boolean): Hono {
  const inspectors = new Map<string, QueueInspector>();
  const queueNamed = async (name = ''): Promise<QueueInspector> => {
    const queue = inspectors.get(name) ?? (await factory.inspect(name));
    inspectors.set(name, queue);
    return queue;
  };

  let shared: { overview: Promise<Overview>; until: number } | undefined;
  const readOverview = async (): Promise<Overview> => {
    const names = new Set([
      ...(await factory.listQueues()),
      ...factory.queues().map(({ name }) => name),
    ]);
    const queues: QueueSummary[] = [];
    for (const step of chunks([...names].sort(), 25)) {
      queues.push(
        ...(await Promise.all(step.map(async (name) => summarise(await queueNamed(name))))),
      );
    }
    return { time: Date.now(), readOnly, queues };
  };

  const keys = new GroupKeys();
  const api = new Hono();
  api
    .get('/overview', async (c) => {
      if (!shared || shared.until < performance.now()) {
        const fresh = (shared = { overview: readOverview(), until: Infinity });
        fresh.overview = fresh.overview.finally(() => (fresh.until = performance.now() + FRESH));
      }
      return c.json(await shared.overview);
    })
    .get('/messages', async (c) => {
      const { queue, state, cursor } = c.req.query();
      const page = await (await queueNamed(queue)).list(state as State, { limit: PAGE, cursor });
      return c.json({ items: page.items.map(present), cursor: page.cursor } satisfies MessagePage);
    })
    .get('/groups', async (c) => {
      const { queue, cursor } = c.req.query();
      const { groups } = await queueNamed(queue);
      const page = await groups.list({ limit: PAGE, cursor: cursor && keys.textOf(cursor) });
      return c.json({
        items: page.items.map(({ group, ...rest }) => ({
          ...rest,
          key: keys.keyOf(group),
          name: groupText(group),
        })),
        cursor: page.cursor && keys.keyOf(page.cursor),
      } satisfies GroupPage);
    })
    .get('/workers', async (c) => c.json(await factory.listWorkers()))
    .get('/schedules', async (c) => c.json(await factory.listSchedules()))
    .post('/act', async (c) => {
      const act = ACTIONS[action(c.req.query('action'), 'The action')];
      const count = await act(await queueNamed(c.req.query('queue')), c.req.queries('id') ?? []);
      shared = undefined;
      return c.json({ count });
    })
    .post('/groups', async (c) => {
      const { queue, action, group = '' } = c.req.query();
      const { groups } = await queueNamed(queue);
      await groups[groupAction(action, 'The action')](keys.textOf(group));
      return c.json({});
    })
    .onError((error, c) => {
      const code =
        error instanceof TaskqError ? error.code : String((error as { code?: unknown }).code);
      return c.json({ code, message: messageOf(error) } satisfies Problem, STATUS[code] ?? 502);
    });
  return api;
}

async function summarise(queue: QueueInspector): Promise<QueueSummary> {
  const [counts, paused, totals] = await Promise.all([
    queue.counts(),
    queue.isPaused(),
    queue.totals().catch((error: unknown) => {
      if ((error as { code?: unknown }).code !== 'UNSUPPORTED') throw error;
      return null;
    }),
  ]);
  return {
    ...counts,
    name: queue.name,
    oldestReadyAt: counts.oldestReadyAt?.getTime() ?? null,
    paused,
    totals,
  };
}

function present(message: ListedMessage): Message {
  const { id, task, args, raw, headers, attempts, addedAt, runAt, failedAt, error, progress } =
    message;
  return {
    id,
    task,
    attempts,
    error,
    args: toText(raw?.toString('utf8', 0, LONGEST_TEXT) ?? args),
    group: message.group && groupText(message.group),
    priority: message.priority,
    headers: Object.keys(headers).length > 0 ? toText(headers) : undefined,
    progress: progress === undefined ? undefined : toText(progress),
    addedAt: addedAt.getTime(),
    runAt: runAt?.getTime(),
    failedAt: failedAt?.getTime(),
  };
}

function toText(value: unknown): string {
  return cut(inspect(value, { depth: 8, maxArrayLength: 100, maxStringLength: 5000 }));
}

/** With escapes, since a page would show a line end as a space, and obey a change of direction. */
function groupText(group: string): string {
  return cut(printable(group));
}

function cut(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}
