import { TaskqError } from '@taskq/core';
import { findDeadLetter, oneOf, quote, toEditable } from '@taskq/core/internal';
import { Hono } from 'hono';
import { presentHistory, RANGES } from './history.ts';
import { findJob, listState, PAGE, searchAll } from './messages.ts';
import {
  groupText,
  presentDetail,
  presentJob,
  presentMessage,
  presentWorkflow,
} from './present.ts';
import { filterIn, LONGEST_ARGS, type RouteParts } from './route-parts.ts';
import type {
  FailureGroup,
  GroupPage,
  Limits,
  ListState,
  MessagePage,
  Range,
  WorkflowPage,
} from './wire.ts';

const range = oneOf(...(Object.keys(RANGES) as Range[]));

/** The routes that only read. */
export function viewRoutes({ factory, queueNamed, keys, overviews }: RouteParts): Hono {
  const routes = new Hono();
  routes
    .get('/overview', async (c) => c.json(await overviews.read(c.req.query('queue'))))
    .get('/history', async (c) => {
      const { queue, task } = c.req.query();
      const source = queue === undefined ? factory : await queueNamed(queue);
      return c.json(
        presentHistory(
          await source.metrics(RANGES[range(c.req.query('range'), 'The range')]),
          task,
        ),
      );
    })
    .get('/messages', async (c) => {
      const { queue: name, state, cursor } = c.req.query();
      const queue = await queueNamed(name);
      const listing = { filter: filterIn(c.req.query()), cursor };
      const page = await (state === 'search'
        ? searchAll(queue, listing)
        : listState(queue, state as ListState, listing));
      return c.json({ ...page, items: page.items.map(presentMessage) } satisfies MessagePage);
    })
    .get('/job', async (c) => {
      const { queue, id = '' } = c.req.query();
      return c.json(presentJob(await findJob(await queueNamed(queue), id)));
    })
    .get('/args', async (c) => {
      const { queue, id = '' } = c.req.query();
      const letter = await findDeadLetter(await queueNamed(queue), id);
      if (!letter) throw new TaskqError('NOT_FOUND', `There is no dead letter ${quote(id)}`);
      const text = toEditable(letter.args);
      if (Buffer.byteLength(text) <= LONGEST_ARGS) return c.json({ text });
      throw new TaskqError(
        'TOO_LARGE',
        'The args are too long to edit here. Use "taskq dead args"',
      );
    })
    .get('/failures', async (c) => {
      const groups = await (await queueNamed(c.req.query('queue'))).dead.summary();
      const present = groups.map(({ firstFailedAt, lastFailedAt, ...group }) => ({
        ...group,
        lastFailedAt: lastFailedAt.getTime(),
      }));
      return c.json(present satisfies FailureGroup[]);
    })
    .get('/limits', async (c) =>
      c.json((await (await queueNamed(c.req.query('queue'))).getLimits()) satisfies Limits),
    )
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
    .get('/schedules', async (c) => c.json(await factory.listSchedules()));
  return routes;
}
