import { TaskqError, type LimitChanges, type Priority, type QueueInspector } from '@taskq/core';
import { addByName, argsToRetryWith, fromEditable, messageOf, oneOf } from '@taskq/core/internal';
import { Hono, type Context } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { filterIn, LONGEST_ARGS, type RouteParts } from './route-parts.ts';
import type { Action, GroupAction } from './wire.ts';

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
const deadAction = oneOf('retry', 'delete');

/** The routes that change something. All are POST, which is what the guard goes by. */
export function changeRoutes({ factory, queueNamed, keys, overviews }: RouteParts): Hono {
  const onError = (): never => {
    throw new TaskqError('TOO_LARGE', `The args are longer than ${LONGEST_ARGS} bytes`);
  };
  const routes = new Hono();
  routes
    .post('*', bodyLimit({ maxSize: LONGEST_ARGS, onError }), async (_, next) => {
      await next();
      overviews.expire();
    })
    .post('/act', async (c) => {
      const act = ACTIONS[action(c.req.query('action'), 'The action')];
      const count = await act(await queueNamed(c.req.query('queue')), c.req.queries('id') ?? []);
      return c.json({ count });
    })
    .post('/failures', async (c) => {
      const { dead } = await queueNamed(c.req.query('queue'));
      const { count } = await dead[deadAction(c.req.query('action'), 'The action')](
        filterIn(c.req.query()),
      );
      return c.json({ count });
    })
    .post('/args', async (c) => {
      const { queue, id = '' } = c.req.query();
      const { dead } = await queueNamed(queue);
      const { count } = await dead.retry([id], { args: argsToRetryWith(await argsText(c)) });
      if (count === 0) throw new TaskqError('NOT_FOUND', 'The job is no longer a dead letter');
      return c.json({ count });
    })
    .post('/add', async (c) => {
      const { queue, task = '', delay, id, group, priority } = c.req.query();
      const text = await argsText(c);
      const args = text.trim() === '' ? undefined : fromEditable(text);
      const options = { delay, id, group, priority: priority as Priority | undefined };
      return c.json(await addByName(await queueNamed(queue), task, args, options));
    })
    .post('/limits', async (c) => {
      const { queue, limits = '' } = c.req.query();
      await (await queueNamed(queue)).setLimits(parseValue(limits) as LimitChanges);
      return c.json({});
    })
    .post('/schedules', async (c) => {
      const { queue = '', id = '' } = c.req.query();
      return c.json(await factory.runSchedule(queue, id));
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
    });
  return routes;
}

/** Args that are too long for the query come as the body. */
async function argsText({ req }: Context): Promise<string> {
  const text = req.query('args') ?? (await req.text());
  if (req.query('args') !== undefined || text !== '') return text;
  throw new TaskqError(
    'INVALID_ARGS',
    'The args have not arrived. A body parser of the app that the dashboard is mounted in may have taken them',
  );
}

function parseValue(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    throw new TaskqError('INVALID_ARGS', `The value is not JSON: ${messageOf(error)}`);
  }
}
