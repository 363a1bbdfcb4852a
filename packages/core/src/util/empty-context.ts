import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';

/** The properties in which Node keeps a resource's `AsyncLocalStorage` stores, before and since 24. */
const STORES = ['kResourceStore', 'context_frame'];

const empty = new AsyncResource('taskq');
// taskq may first be imported during a request, and Node has no public way to leave all stores.
for (const key of Object.getOwnPropertySymbols(empty)) {
  if (STORES.includes(key.description ?? '')) Reflect.set(empty, key, undefined);
}

/** Before Node 24, `enterWith` writes its store into the current resource. */
const writesIntoResource = 'kResourceStore' in new AsyncLocalStorage();

/**
 * Calls `work` with no `AsyncLocalStorage` store, whichever request or job led to the call. A store
 * that it enters reaches only what it starts itself.
 */
export function inEmptyContext<Args extends unknown[], T>(
  work: (...args: Args) => T,
  ...args: Args
): T {
  // A new resource would copy the caller's stores. An object that inherits from the empty one does
  // not, and is much cheaper, which matters since this runs for every job.
  const resource = writesIntoResource ? (Object.create(empty) as AsyncResource) : empty;
  return resource.runInAsyncScope(work, undefined, ...args);
}
