import type { DynamicModule, Provider } from '@nestjs/common';
import { DiscoveryModule, DiscoveryService, ModuleRef } from '@nestjs/core';
import { Factory, openFactory, type Queue, type QueueOptions } from '@taskq/connect';
import { invalidOption, quote, record } from '@taskq/core/internal';
import { getQueueToken } from './decorators.ts';
import { Lifecycle } from './lifecycle.ts';
import { OPTIONS, type TaskqModuleAsyncOptions, type TaskqModuleOptions } from './options.ts';

const QUEUE_OPTIONS = Symbol.for('taskq.nestjs.queueOptions');

/** Nest must tell the modules of the queues from that of the factory. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- a Nest module is a class
class TaskqQueueModule {}

// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- a Nest module is a class
export class TaskqModule {
  /** Opens the factory for the whole application. Inject it by its class, `Factory`. */
  static forRoot(options: TaskqModuleOptions | string): DynamicModule {
    return TaskqModule.forRootAsync({
      useFactory: () => (typeof options === 'string' ? { url: options } : options),
    });
  }

  /** Opens the factory with options that come from other providers, such as `ConfigService`. */
  static forRootAsync({
    imports = [],
    inject = [],
    useFactory,
  }: TaskqModuleAsyncOptions): DynamicModule {
    return {
      module: TaskqModule,
      global: true,
      imports: [DiscoveryModule, ...imports],
      providers: [
        { provide: OPTIONS, inject, useFactory },
        { provide: Factory, inject: [OPTIONS], useFactory: open },
        {
          provide: Lifecycle,
          inject: [Factory, OPTIONS, DiscoveryService, ModuleRef],
          useFactory: (...parts: ConstructorParameters<typeof Lifecycle>) =>
            new Lifecycle(...parts),
        },
      ],
      exports: [Factory],
    };
  }

  /**
   * Provides queues for `@InjectQueue`. Several modules may register the same queue, but only one
   * of them may give options.
   */
  static registerQueue(...queues: (QueueOptions | string)[]): DynamicModule {
    const all = queues.map((queue) => (typeof queue === 'string' ? { name: queue } : queue));
    const providers = all.map(({ name }): Provider => ({
      provide: getQueueToken(name),
      inject: [Factory, DiscoveryService],
      useFactory: (factory: Factory, discovery: DiscoveryService): Queue =>
        factory.queues().find((queue) => queue.name === name) ??
        factory.registerQueue(optionsOf(name, discovery)),
    }));
    return {
      module: TaskqQueueModule,
      imports: [DiscoveryModule],
      providers: [{ provide: QUEUE_OPTIONS, useValue: all }, ...providers],
      exports: providers,
    };
  }
}

function open(options: TaskqModuleOptions): Promise<Factory> {
  record(options, 'TaskqModule: the options');
  const { url, consume, stopTimeout, ...rest } = options;
  return openFactory(url, rest);
}

function optionsOf(name: string, discovery: DiscoveryService): QueueOptions {
  const given = discovery
    .getProviders()
    .flatMap(({ token, instance }) => (token === QUEUE_OPTIONS ? (instance as QueueOptions[]) : []))
    .filter((options) => options.name === name && Object.keys(options).length > 1);
  const [options = { name }, other] = new Set(given);
  if (other)
    throw invalidOption(
      `Two modules give options for queue ${quote(name)}. In one of them, give only its name`,
    );
  // The consumer must not start before the handlers have been found.
  return { ...options, autoStart: false };
}
