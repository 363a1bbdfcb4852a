import { tryDecodeEnvelope } from '../codec/envelope.ts';
import { toError } from '../model/errors.ts';
import type { AddOutcome, Backend, NewMessage, PerItem } from '../ports/backend.ts';
import type { Call } from '../ports/adapter.ts';

/** Sends a queue's adds. One that is sent again and meets its own first copy is not a duplicate. */
export class ResentAdds {
  readonly #backend: Pick<Backend, 'add' | 'byId'>;
  readonly #queue: string;
  /** Says of each add in doubt whether its id was generated, so that no other message can have it. */
  readonly #inDoubt = new WeakMap<NewMessage, boolean>();

  constructor(backend: Pick<Backend, 'add' | 'byId'>, queue: string) {
    this.#backend = backend;
    this.#queue = queue;
  }

  /** The last try of this add may have been applied. */
  noteDoubt(message: NewMessage): void {
    if (!this.#inDoubt.has(message)) this.#inDoubt.set(message, message.unique === true);
    Object.assign(message, { unique: false });
  }

  send(messages: readonly NewMessage[], call: Call): PerItem<AddOutcome> {
    const adding = this.#backend.add(this.#queue, messages, call);
    if (!messages.some((message) => !message.unique && this.#inDoubt.has(message))) return adding;
    return adding.then((outcomes) => this.#recogniseOwn(messages, outcomes, call));
  }

  async #recogniseOwn(
    messages: readonly NewMessage[],
    outcomes: readonly (AddOutcome | Error)[],
    call: Call,
  ): PerItem<AddOutcome> {
    const unsure = messages.filter(
      (message, index) => this.#inDoubt.has(message) && metItsId(message, outcomes[index]),
    );
    const ids = unsure.filter((message) => !this.#inDoubt.get(message)).map(({ id }) => id);
    // The other adds have their answers, and must not be sent again if this fails.
    const found =
      ids.length > 0 ? await this.#backend.byId?.find(this.#queue, ids, call).catch(toError) : [];
    return outcomes.map((outcome, index) => {
      const message = messages[index] as NewMessage;
      if (!unsure.includes(message)) return outcome;
      if (!ids.includes(message.id)) return 'stored';
      if (found instanceof Error) return found;
      const holder = found?.[ids.indexOf(message.id)];
      return holder && !isSameAdd(holder.body, message.body) ? outcome : 'stored';
    });
  }
}

function metItsId({ id }: NewMessage, outcome: AddOutcome | Error | undefined): boolean {
  return typeof outcome === 'object' && 'duplicateOf' in outcome && outcome.duplicateOf === id;
}

/** A worker may have rewritten the stored body since, so only the fields that last are compared. */
function isSameAdd(stored: Buffer, sent: Buffer): boolean {
  const [a, b] = [tryDecodeEnvelope(stored), tryDecodeEnvelope(sent)];
  if (!a || !b) return stored.equals(sent);
  return a.addedAt === b.addedAt && a.task === b.task && a.args.equals(b.args);
}
