import { Inject } from '@nestjs/common';
import type { Task } from '@taskq/core';
import { checkOptions, definitionOf, required, text } from '@taskq/core/internal';

export const HANDLES = 'taskq:handles';

export interface HandlesOptions {
  /** The name of a queue from `TaskqModule.registerQueue`. */
  queue: string;
}

export interface Handling extends HandlesOptions {
  readonly task: Task;
}

/** The token under which Nest provides a queue, as for `module.get` or `overrideProvider`. */
export function getQueueToken(name: string): string {
  return `taskq:queue:${name}`;
}

/** Injects a `Queue` from `TaskqModule.registerQueue`. */
export function InjectQueue(name: string): PropertyDecorator & ParameterDecorator {
  return Inject(getQueueToken(text(name, 'InjectQueue: the name')));
}

/** Makes a method of a provider the handler of a task. Its parameters must fit the task. */
export function Handles<Handler extends (args: never, ctx: never) => unknown>(
  task: { readonly name: string; withHandler(handler: Handler): unknown },
  options: HandlesOptions,
): <Method extends Handler>(
  target: object,
  key: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void {
  definitionOf(task, 'Handles: the task');
  const queue = required(
    checkOptions('Handles', options, { queue: text }).queue,
    'Handles',
    'queue',
  );
  return (target, key) => {
    // On the prototype, where a decorator that wraps the method cannot lose it.
    const earlier = (Reflect.getMetadata(HANDLES, target, key) ?? []) as Handling[];
    Reflect.defineMetadata(HANDLES, [...earlier, { task, queue }], target, key);
  };
}
