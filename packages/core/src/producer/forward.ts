import { AddRegistrar } from '../adds/registrar.ts';
import {
  amend,
  encodeEnvelope,
  FRESH_START,
  tryDecodeEnvelope,
  type Envelope,
  type Meta,
} from '../codec/envelope.ts';
import { quote, TaskqError } from '../model/errors.ts';
import { addChecks, type AddSettings } from '../model/options/add.ts';
import { checkOptions } from '../model/options/check.ts';
import { ForwardedRequests } from '../results/forwarded-requests.ts';
import type { Caller } from '../store/caller.ts';
import type { MessageStore } from '../store/message-store.ts';
import { checkSize, delayOf, overridesOf } from './message-fields.ts';

/** How often to look whether an earlier copy has left the target, and the ms in between. */
const WAIT = { times: 20, pause: 100 };

/** The queue that a message is forwarded to. It may belong to another factory. */
export interface ForwardTarget {
  readonly store: MessageStore;
  readonly caller: Caller;
  readonly registrar: AddRegistrar;
  /** Undefined without a coordinator. */
  readonly forwardedRequests: ForwardedRequests | undefined;
}

/** What `ctx.forward` has asked for. */
export class Forwarding {
  readonly store: MessageStore;
  readonly #target: ForwardTarget;
  readonly #settings: AddSettings;
  readonly #overrides: Meta;

  constructor(target: ForwardTarget, options: unknown) {
    const { id, once, keepResult, ...checks } = addChecks;
    this.store = target.store;
    this.#target = target;
    this.#settings = checkOptions('forward', options, checks);
    this.#overrides = overridesOf(this.#settings);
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
    return [moved, delay];
  }

  /** Resolves once the target has the message. Until then it must stay where it is. */
  async send(envelope: Envelope): Promise<void> {
    const { store, caller, registrar, forwardedRequests } = this.#target;
    const [moved, delay] = this.apply(envelope);
    const { id, addedAt, meta } = moved;
    if (meta.replyTo !== undefined) await forwardedRequests?.noteQueue(moved, store.queue);
    const body = checkSize(encodeEnvelope((await registrar.register(moved)).envelope), store);
    for (let tries = 0; tries < WAIT.times; tries++) {
      if ((await store.add({ id, body, delay })) === 'stored') return;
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
}
