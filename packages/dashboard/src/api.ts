import { TaskqError, type Factory, type QueueInspector } from '@taskq/core';
import { chunks, messageOf, oneOf, quote } from '@taskq/core/internal';
import { Hono } from 'hono';
import { GroupKeys } from './group-keys.ts';
import { groupText, presentDetail, presentMessage, presentWorkflow } from './present.ts';
import type {
  Action,
  GroupAction,
  GroupPage,
  MessagePage,
  Overview,
  Problem,
  QueueSummary,
  State,
  WorkflowPage,
} from './wire.ts';

const PAGE = 25;
/** Viewers share an overview for this long, so that more of them cost the backend no more. */
const FRESH = 900;
const STATUS: Record<string, 400 | 404 | 409 | 501> = {
  INVALID_OPTION: 400,
  INVALID_ARGS: 400,
  NOT_FOUND: 404,
  INVALID_STATE: 409,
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
  restart: async (queue, ids) =>
    (await Promise.all(ids.map((id) => queue.workflows.restart(id)))).length,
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
      return c.json({
        items: page.items.map(presentMessage),
        cursor: page.cursor,
      } satisfies MessagePage);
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
    .get('/workflows', async (c) => {
      const { queue, cursor } = c.req.query();
      const page = await (await queueNamed(queue)).workflows.list({ limit: PAGE, cursor });
      return c.json({ ...page, items: page.items.map(presentWorkflow) } satisfies WorkflowPage);
    })
    .get('/workflow', async (c) => {
      const { queue, id = '' } = c.req.query();
      const status = await (await queueNamed(queue)).get(id);
      if (status?.steps) return c.json(presentDetail(status));
      const message = `There is no workflow ${quote(id)}. One that has ended shows only if it had "keepResult"`;
      throw new TaskqError('NOT_FOUND', message);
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
    .post('/signal', async (c) => {
      const { queue, id = '', name = '', value = '' } = c.req.query();
      await (await queueNamed(queue)).signal(id, name, parseValue(value));
      return c.json({});
    })
    .onError((error, c) => {
      const code =
        error instanceof TaskqError ? error.code : String((error as { code?: unknown }).code);
      return c.json({ code, message: messageOf(error) } satisfies Problem, STATUS[code] ?? 502);
    });
  return api;
}

function parseValue(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    throw new TaskqError('INVALID_ARGS', `The value is not JSON: ${messageOf(error)}`);
  }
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
