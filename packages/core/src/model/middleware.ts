import type { Context, Middleware, OutgoingMessage } from './interfaces.ts';
import type { AddResult } from './options/add.ts';
import { callback, checkOptions, mustBe } from './options/check.ts';

type Layer<Subject, Result> = (subject: Subject, next: () => Promise<Result>) => unknown;

export class MiddlewareStack {
  readonly add: Layer<OutgoingMessage, AddResult>[] = [];
  readonly handle: Layer<Context, unknown>[] = [];
  #inherited = { add: 0, handle: 0 };

  /** With `inherited`, the middleware is the factory's, and goes outside the queue's own. */
  use(middleware: Middleware, inherited = false): void {
    const { add, handle } = checkMiddleware(middleware);
    if (add) this.add.splice(inherited ? this.#inherited.add++ : Infinity, 0, add);
    if (handle) this.handle.splice(inherited ? this.#inherited.handle++ : Infinity, 0, handle);
  }
}

export function checkMiddleware(middleware: Middleware): Middleware {
  if (typeof middleware === 'function')
    throw mustBe('use: the middleware', 'an object with "add" or "handle"', middleware);
  const spec = { add: callback(), handle: callback() };
  // An instance of a class may keep state in its own fields; a literal has no such excuse.
  const isInstance = middleware instanceof Object && middleware.constructor !== Object;
  const { add, handle } = isInstance ? middleware : {};
  checkOptions('use', isInstance ? { add, handle } : ((middleware as unknown) ?? null), spec);
  return { add: middleware.add?.bind(middleware), handle: middleware.handle?.bind(middleware) };
}

/**
 * Runs `core` inside the layers, and gives its result, or undefined if a layer skipped it or caught
 * its error. A layer that forgets to await `next` is waited for, and hides no failure.
 */
export async function runLayers<Subject, Result>(
  layers: readonly Layer<Subject, Result>[],
  subject: Subject,
  core: () => Result | Promise<Result>,
): Promise<Result | undefined> {
  const enter = async (index: number): Promise<Result> => {
    const layer = layers[index];
    if (!layer) return core();

    const inner: { running?: Promise<Result> | undefined; result?: Result } = {};
    await layer(subject, () => {
      const running = (inner.running = enter(index + 1));
      running.then(
        (result) => Object.assign(inner, { running: undefined, result }),
        () => (inner.running = undefined),
      );
      return running;
    });
    return (inner.running ?? inner.result) as Result | Promise<Result>;
  };
  return enter(0);
}
