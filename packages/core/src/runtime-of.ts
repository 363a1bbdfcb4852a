import type { FactoryRuntime } from './factory-runtime.ts';
import { mustBe } from './options/check.ts';
import type { QueueRuntime } from './runtime.ts';

/** The key under which a `Queue` or a `Factory` keeps its working parts, for the rest of taskq. */
export const RUNTIME: unique symbol = Symbol('taskq.runtime');

export function runtimeOf(queue: unknown, label: string): QueueRuntime {
  const runtime = (queue as { [RUNTIME]?: QueueRuntime } | null | undefined)?.[RUNTIME];
  if (!runtime) throw mustBe(label, 'a queue from registerQueue', queue);
  return runtime;
}

export function factoryRuntimeOf(factory: object): FactoryRuntime {
  return (factory as { [RUNTIME]: FactoryRuntime })[RUNTIME];
}
