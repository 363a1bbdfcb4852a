import { AsyncResource } from 'node:async_hooks';

/** The properties in which Node keeps a resource's `AsyncLocalStorage` stores, before and since 24. */
const STORES = ['kResourceStore', 'context_frame'];

const empty = new AsyncResource('taskq');
// taskq may first be imported during a request, and Node has no public way to leave all stores.
for (const key of Object.getOwnPropertySymbols(empty)) {
  if (STORES.includes(key.description ?? '')) Reflect.set(empty, key, undefined);
}

/**
 * Calls `work` with no `AsyncLocalStorage` store, whichever request or job led to the call. A store
 * that it enters reaches only what it starts itself.
 */
export function inEmptyContext<T>(work: () => T): T {
  // `enterWith` changes the current resource, so each call gets one of its own.
  return empty.runInAsyncScope(() => new AsyncResource('taskq').runInAsyncScope(work));
}
