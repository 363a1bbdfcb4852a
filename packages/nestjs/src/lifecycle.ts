import type {
  OnApplicationBootstrap,
  OnApplicationShutdown,
  OnModuleDestroy,
  OnModuleInit,
} from '@nestjs/common';
import {
  ContextIdFactory,
  MetadataScanner,
  type DiscoveryService,
  type ModuleRef,
} from '@nestjs/core';
import type { Factory, Handler } from '@taskq/core';
import { addTask, invalidOption, quote } from '@taskq/core/internal';
import { HANDLES, type Handling } from './decorators.ts';
import type { TaskqModuleOptions } from './options.ts';

type Provider = ReturnType<DiscoveryService['getProviders']>[number];

/** Finds the handlers, and starts and stops the consumers with the application. */
export class Lifecycle
  implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy, OnApplicationShutdown
{
  readonly #factory: Factory;
  readonly #options: TaskqModuleOptions;
  readonly #discovery: DiscoveryService;
  readonly #modules: ModuleRef;
  #stopping: Promise<void> | undefined;

  constructor(
    factory: Factory,
    options: TaskqModuleOptions,
    discovery: DiscoveryService,
    modules: ModuleRef,
  ) {
    this.#factory = factory;
    this.#options = options;
    this.#discovery = discovery;
    this.#modules = modules;
  }

  onModuleInit(): void {
    const providers = [...this.#discovery.getProviders(), ...this.#discovery.getControllers()];
    // One instance may be provided under several tokens.
    const byInstance = new Map(
      providers.map((provider) => [provider.instance as unknown, provider]),
    );
    for (const [instance, provider] of byInstance) {
      if (typeof instance !== 'object' || instance === null || instance === this) continue;
      this.#addHandlers(instance, provider);
      this.#stopBeforeDestroying(instance);
    }
  }

  async onApplicationBootstrap(): Promise<void> {
    if (this.#options.consume !== false) await this.#factory.startConsumers();
  }

  onModuleDestroy(): Promise<void> {
    return (this.#stopping ??= this.#factory.stopConsumers({ timeout: this.#options.stopTimeout }));
  }

  /** Only now has the HTTP server stopped, whose last requests may still add jobs. */
  onApplicationShutdown(): Promise<void> {
    return this.#factory.close({ timeout: this.#options.stopTimeout });
  }

  #addHandlers(instance: object, provider: Provider): void {
    const prototype = Object.getPrototypeOf(instance) as object | null;
    for (const method of new MetadataScanner().getAllMethodNames(prototype)) {
      for (const { task, queue: name } of (Reflect.getMetadata(HANDLES, instance, method) ??
        []) as Handling[]) {
        const queue = this.#factory.queues().find((each) => each.name === name);
        if (!queue) {
          throw invalidOption(
            `${instance.constructor.name}.${method} handles a task of queue ${quote(name)}. Import TaskqModule.registerQueue(${quote(name)})`,
          );
        }
        addTask(queue, task.withHandler(this.#handlerOf(provider, method)));
      }
    }
  }

  /** A provider that is request-scoped, or depends on one, is made anew for each run. */
  #handlerOf(provider: Provider, method: string): Handler {
    const isShared = provider.isDependencyTreeStatic() && !provider.isTransient;
    return async (args, ctx) => {
      const instance = (
        isShared ? provider.instance : await this.#resolve(provider, ctx)
      ) as Record<string, Handler>;
      return instance[method]?.(args, ctx);
    };
  }

  #resolve({ token }: Provider, request: object): Promise<unknown> {
    const contextId = ContextIdFactory.create();
    this.#modules.registerRequestByContextId(request, contextId);
    return this.#modules.resolve(token, contextId, { strict: false });
  }

  /**
   * Nest destroys a global module last, and has no hook before the first `onModuleDestroy`. Without
   * this, a database pool would close under the handlers that are still running.
   */
  #stopBeforeDestroying(instance: Partial<OnModuleDestroy>): void {
    if (!('onModuleDestroy' in instance) || typeof instance.onModuleDestroy !== 'function') return;
    const destroy = instance.onModuleDestroy.bind(instance);
    Reflect.set(instance, 'onModuleDestroy', () => this.onModuleDestroy().then(destroy));
  }
}
