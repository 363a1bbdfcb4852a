import { AddRegistrar } from '../adds/registrar.ts';
import {
  amend,
  encodeEnvelope,
  FRESH_START,
  tryDecodeEnvelope,
  type Envelope,
  type Meta,
} from '../codec/envelope.ts';
import { checkSize } from '../codec/too-large.ts';
import { quote, TaskqError } from '../model/errors.ts';
import { addChecks, type AddSettings } from '../model/options/add.ts';
import { checkOptions, invalidOption } from '../model/options/check.ts';
import type { Placement } from '../ports/groups.ts';
import { ForwardedRequests } from '../results/forwarded-requests.ts';
import type { Caller } from '../store/caller.ts';
import type { Layout } from '../store/layout.ts';
import type { MessageStore } from '../store/message-store.ts';
import { delayOf, overridesOf } from './message-fields.ts';
import { unlessNormal } from './placement.ts';

/** How often to look whether an earlier copy has left the target, and the ms in between. */
const WAIT = { times: 20, pause: 100 };

/** The queue that a message is forwarded to. It may belong to another factory. */
export interface ForwardTarget {
  readonly store: MessageStore;
  readonly layout: Pick<Layout, 'prepare' | 'check'>;
  readonly caller: Caller;
  readonly registrar: AddRegistrar;
  /** Undefined without a coordinator. */
  readonly forwardedRequests: ForwardedRequests | undefined;
}

/** What `ctx.forward` has asked for. */
export class Forwarding {
  readonly store: MessageStore;
  readonly #target: ForwardTarget;
  readonly #settings: Omit<AddSettings, 'group'>;
  /** `null` for none. */
  readonly #group: string | null | undefined;
  readonly #overrides: Meta;

  constructor(target: ForwardTarget, options: unknown) {
    const { id, once, keepResult, transaction, ...checks } = addChecks;
    this.store = target.store;
    this.#target = target;
    const { group, ...settings } = checkOptions('forward', options, {
      ...checks,
      group: (value, label) => (value === null ? null : checks.group(value, label)),
    });
    this.#settings = settings;
    this.#group = group;
    this.#overrides = overridesOf(this.#settings);
  }

  /** A message that is forwarded to its own queue stays where it is, and so keeps its placement. */
  checkSamePlacement(envelope: Envelope): void {
    const { group, priority } = this.#placementOf(envelope);
    if (group === envelope.group && priority === envelope.priority) return;
    throw invalidOption(
      'forward: within its own queue, a message cannot change its "group" or "priority". Add a new message instead',
    );
  }

  /** The envelope that arrives, and its delay. */
  apply(envelope: Envelope): [Envelope, number] {
    const settings = this.#settings;
    const date = this.#target.caller.clock.now();
    const delay = delayOf(settings, date);
    const given = Object.entries<unknown>({ ...this.#overrides }).filter(
      ([, value]) => value !== undefined,
    );
    const moved = amend(envelope, {
      ...FRESH_START,
      ...Object.fromEntries(given),
      headers: settings.headers
        ? { ...envelope.meta.headers, ...settings.headers }
        : envelope.meta.headers,
      dueAt: date + delay,
      delayedAt: date,
      hops: (envelope.meta.hops ?? 0) + 1,
    });
    return [{ ...moved, ...this.#placementOf(envelope) }, delay];
  }

  /** Resolves once the target has the message. Until then it must stay where it is. */
  async send(envelope: Envelope): Promise<void> {
    const { store, layout, caller, registrar, forwardedRequests } = this.#target;
    const [moved, delay] = this.apply(envelope);
    const { id, addedAt, group, priority, meta } = moved;
    await layout.prepare(moved);
    layout.check(moved, delay > 0);
    if (meta.replyTo !== undefined) await forwardedRequests?.noteQueue(moved, store.queue);
    const body = checkSize(encodeEnvelope((await registrar.register(moved)).envelope), store);
    for (let tries = 0; tries < WAIT.times; tries++) {
      if ((await store.add({ id, body, delay, group, priority })) === 'stored') return;
      // The id is taken: by this very move before a crash, or by the copy of an earlier stay there.
      const other = await store.find(id);
      const known = typeof other === 'object' ? tryDecodeEnvelope(other.body) : undefined;
      const isSameAdd = known?.addedAt === addedAt && known.meta.addId === meta.addId;
      if (isSameAdd && (known.meta.hops ?? 0) >= (meta.hops ?? 0)) return;
      await caller.pause(WAIT.pause);
    }
    throw new TaskqError(
      'INVALID_STATE',
      `Message ${quote(id)} cannot be forwarded: queue ${quote(store.queue)} holds another with that id`,
    );
  }

  #placementOf({ group, priority }: Placement): Placement {
    return {
      group: this.#group === null ? undefined : (this.#group ?? group),
      priority: unlessNormal(this.#settings.priority ?? priority),
    };
  }
}
