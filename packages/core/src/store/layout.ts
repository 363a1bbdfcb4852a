import { notSent, quote, TaskqError } from '../model/errors.ts';
import { invalidOption } from '../model/options/check.ts';
import { FIFO_SUFFIX, longestStoredName, priorityQueueName } from '../model/options/names.ts';
import type { QueueConfig } from '../model/options/queue.ts';
import { isPlain, PRIORITIES } from '../model/priority.ts';
import type { Call } from '../ports/adapter.ts';
import type { Backend } from '../ports/backend.ts';
import type { Placement, Priority } from '../ports/groups.ts';
import type { Caller } from './caller.ts';
import { Lookup } from './lookup.ts';

export type LayoutConfig = Pick<QueueConfig, 'name' | 'groups' | 'priorities'>;

export interface LayoutParts {
  readonly backend: Backend;
  readonly caller: Caller;
  readonly config: LayoutConfig;
  readonly prefix: string | undefined;
  /** Whether the factory has a queue of that name. */
  readonly isRegistered: (name: string) => boolean;
}

export interface Order {
  readonly ordered: boolean;
  /** False if a FIFO queue has no standard queue beside it. */
  readonly hasPlainQueue: boolean;
}

const OTHER_THAN_NORMAL = PRIORITIES.filter((priority) => priority !== 'normal');

/**
 * Whether a queue is ordered, and which priorities it has. Both belong to the queue: a backend with
 * `groups` stores them, and on any other they show in which queues exist. This makes the options of
 * the process known there, and refuses an add that does not fit.
 */
export class Layout {
  readonly order: Lookup<Order>;
  readonly priorities: Lookup<readonly Priority[]>;
  readonly #parts: LayoutParts;
  /** Whether even a plain add depends on the order. */
  readonly #alwaysNeedsOrder: boolean;

  constructor(parts: LayoutParts) {
    const { backend, caller, config } = parts;
    this.#parts = parts;
    this.#alwaysNeedsOrder = config.groups !== undefined || backend.fifoQueues === true;
    this.order = new Lookup(caller, (call) => this.#findOrder(call));
    this.priorities = new Lookup(caller, (call) => this.#findPriorities(call));
  }

  /** As far as is known. */
  get isOrdered(): boolean {
    return this.order.latest?.ordered === true;
  }

  get isFifo(): boolean {
    return this.isOrdered && !this.#parts.backend.groups;
  }

  /** Await the result, if there is one, before `check` and before the add. */
  prepare({ group, priority }: Placement, timeout?: number): Promise<unknown> | undefined {
    const needsOrder = this.#alwaysNeedsOrder || group !== undefined;
    const lacksOrder = needsOrder && (!this.order.peek() || this.#mayMissOrder(group));
    const lacksPriorities = this.#lacksPriorities(priority);
    if (!lacksOrder && !lacksPriorities) return undefined;
    return Promise.all([
      lacksOrder && this.order.load(timeout),
      lacksPriorities && this.priorities.load(timeout),
    ]).catch(notSent);
  }

  /** Throws unless the queue can take such a message. */
  check(placement: Placement, isDelayed: boolean): void {
    const { backend, config } = this.#parts;
    if (config.groups) this.checkAgreement();
    if (this.isFifo) {
      if (placement.priority) throw this.#notOnFifo('has no priorities');
      if (isDelayed)
        throw this.#notOnFifo(
          'cannot delay a message, as by "delay", "runAt", "per" or "debounce"',
        );
    } else if (!isPlain(placement)) {
      if (placement.group !== undefined && !backend.groups && !backend.fairQueues)
        throw unsupported(config.name, `${backend.name} has no groups`);
      if (placement.priority) this.#checkPriority(placement.priority);
    }
  }

  /** Throws for a workflow that the queue cannot take, or a child that would wait behind its parent. */
  checkWorkflow(isWorkflow: boolean, isInGroupOfParent: boolean): void {
    if (isWorkflow && this.isFifo) throw this.#notOnFifo('cannot run workflows');
    if (!isInGroupOfParent || !this.isOrdered) return;
    throw invalidOption(
      `Queue ${quote(this.#parts.config.name)} is ordered, so a child in the group of its parent could start only after that has ended. Give it another "group" or "queue"`,
    );
  }

  /** Throws if the options of this process contradict the queue. */
  checkAgreement(): void {
    const { name, groups } = this.#parts.config;
    if (!groups || groups.ordered === this.isOrdered) return;
    throw invalidOption(
      this.isOrdered
        ? `Queue ${quote(name)} is ordered, and its "groups" option here says otherwise. Give it ordered: true, or use a new queue`
        : `Queue ${quote(name)} cannot become ordered while it has groups that were added without an order. Let it run empty first, or use a new queue`,
    );
  }

  /**
   * By an old answer, a grouped message could be refused although the queue can become ordered by now,
   * or go to the standard queue of one that has.
   */
  #mayMissOrder(group: string | undefined): boolean {
    const { backend, config } = this.#parts;
    if (group === undefined || this.isOrdered) return false;
    return config.groups?.ordered === true || (backend.fifoQueues === true && this.order.isOld);
  }

  #lacksPriorities(priority: Priority | undefined): boolean {
    const declared = this.#parts.config.priorities;
    if (!declared && !priority) return false;
    const known = this.priorities.peek();
    // Another process may have brought the priority in since the last look.
    return !known || (!declared && priority !== undefined && !known.includes(priority));
  }

  #checkPriority(priority: Priority): void {
    const { backend, config } = this.#parts;
    const { name, priorities = this.priorities.latest ?? [] } = config;
    if (priorities.includes(priority)) return;
    if (!backend.groups && !hasPriorityQueues(backend))
      throw unsupported(name, `${backend.name} has no priorities`);
    if (!backend.groups && !config.priorities && priorities.length === 0)
      throw unsupported(name, `on ${backend.name}, a priority must be listed in "priorities"`);
    throw invalidOption(
      `Queue ${quote(name)} has no priority ${quote(priority)}. List it in the queue's "priorities"`,
    );
  }

  #notOnFifo(what: string): TaskqError {
    const { backend, config } = this.#parts;
    return unsupported(
      config.name,
      `on ${backend.name}, an ordered queue is a FIFO queue, which ${what}`,
    );
  }

  async #findOrder(call: Call): Promise<Order> {
    const { backend, config } = this.#parts;
    const { name, groups } = config;
    if (backend.groups) {
      const declared = { ordered: groups?.ordered, priorities: undefined };
      const { ordered = false } = await backend.groups.declare(name, declared, call);
      return { ordered, hasPlainQueue: true };
    }
    const isDeclared = groups?.ordered === true;
    const ordered =
      backend.fifoQueues === true && (await this.#isInUse(name + FIFO_SUFFIX, isDeclared, call));
    const hasPlainQueue = !ordered || (await backend.findQueue?.(name, false, call)) === true;
    return { ordered, hasPlainQueue };
  }

  async #findPriorities(call: Call): Promise<readonly Priority[]> {
    const { backend, config, prefix, isRegistered } = this.#parts;
    const { name, priorities: declared } = config;
    if (backend.groups) {
      const layout = { ordered: undefined, priorities: declared };
      return (await backend.groups.declare(name, layout, call)).priorities ?? OTHER_THAN_NORMAL;
    }
    if (!hasPriorityQueues(backend)) return [];
    // A queue is listed, and so found by the command line, under the name of its normal level.
    if (declared?.length) await backend.findQueue?.(name, true, call);
    const areInUse = await Promise.all(
      OTHER_THAN_NORMAL.map(async (priority) => {
        const queue = priorityQueueName(name, priority);
        if (queue.length > longestStoredName(prefix) || isRegistered(queue)) return false;
        return this.#isInUse(queue, declared?.includes(priority) ?? false, call);
      }),
    );
    return OTHER_THAN_NORMAL.filter((_, index) => areInUse[index]);
  }

  /** A declared queue counts even if it is missing, so that its first use fails with the reason. */
  async #isInUse(queue: string, isDeclared: boolean, call: Call): Promise<boolean> {
    return (await this.#parts.backend.findQueue?.(queue, isDeclared, call)) === true || isDeclared;
  }
}

/** Whether each priority can be a queue of its own. */
export function hasPriorityQueues(backend: Backend): boolean {
  return backend.findQueue !== undefined && !backend.byId;
}

export function unsupported(queue: string, reason: string): TaskqError {
  return new TaskqError('UNSUPPORTED', `Queue ${quote(queue)}: ${reason}`);
}
