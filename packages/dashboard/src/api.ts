import { TaskqError, type Factory, type QueueInspector } from '@taskq/core';
import { messageOf } from '@taskq/core/internal';
import { Hono } from 'hono';
import { changeRoutes } from './changes.ts';
import { GroupKeys } from './group-keys.ts';
import { Overviews, type QueueFinder } from './overview.ts';
import { viewRoutes } from './views.ts';
import type { Problem } from './wire.ts';

const STATUS: Record<string, 400 | 404 | 409 | 413 | 501> = {
  INVALID_OPTION: 400,
  INVALID_ARGS: 400,
  NOT_FOUND: 404,
  INVALID_STATE: 409,
  TOO_LARGE: 413,
  UNSUPPORTED: 501,
};

/** All input but long args is in the query, so that no body parser of a host app can get in the way. */
export function createApi(factory: Factory, readOnly: boolean): Hono {
  const inspectors = new Map<string, QueueInspector>();
  const queueNamed: QueueFinder = async (name = '') => {
    const queue = inspectors.get(name) ?? (await factory.inspect(name));
    inspectors.set(name, queue);
    return queue;
  };
  const parts = {
    factory,
    queueNamed,
    keys: new GroupKeys(),
    overviews: new Overviews(factory, queueNamed, readOnly),
  };
  const routes = new Hono();
  routes
    .route('/', viewRoutes(parts))
    .route('/', changeRoutes(parts))
    .onError((error, c) => {
      const code =
        error instanceof TaskqError ? error.code : String((error as { code?: unknown }).code);
      return c.json({ code, message: messageOf(error) } satisfies Problem, STATUS[code] ?? 502);
    });
  return routes;
}
