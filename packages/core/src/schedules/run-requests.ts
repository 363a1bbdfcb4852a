import { messageOf, quote, TaskqError } from '../model/errors.ts';
import type { AddResult } from '../model/options/add.ts';
import { MINUTE, SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { splitSignal } from '../store/subscription.ts';
import { sleep } from '../util/alarm.ts';
import { noop } from '../util/async.ts';

/** In ms: for a process to take a request, for its add after that, and between looks at the answer. */
const WAIT = { taken: 5 * SECOND, added: MINUTE, poll: 50 };
const TTL = 5 * MINUTE;
const TAKEN = Buffer.from('{}');

interface Answer {
  readonly added?: AddResult;
  readonly error?: string;
}

const keyOf = (token: string): string => `run:${token}`;

/**
 * Has a schedule run by one of the processes that define it. Only those have its args, and the
 * middleware that its adds go through. A request is a signal, and a record lets one process take it.
 */
export class RunRequests {
  readonly #scope: CoordinatorScope;
  readonly #clock: MonotonicClock;

  constructor(scope: CoordinatorScope, clock: MonotonicClock) {
    this.#scope = scope;
    this.#clock = clock;
  }

  /** `find` gives the way to run a schedule, if this process has it. Returns the function that ends it. */
  serve(find: (name: string) => (() => Promise<AddResult>) | undefined): () => void {
    return this.#scope.listen({
      message: (signal) => {
        const [token, name] = splitSignal(signal);
        const run = find(name);
        if (run) this.#answer(token, run).catch(noop);
      },
      resync: noop,
    });
  }

  async send(token: string, name: string): Promise<AddResult> {
    const sentAt = this.#clock.monotonic();
    const waited = (): number => this.#clock.monotonic() - sentAt;
    let bytes: Buffer | undefined;
    for (;;) {
      // It is repeated until it is taken, since a process that has just connected may not hear yet.
      if (!bytes) await this.#scope.publish(Buffer.from(`${token}:${name}`));
      // By taking the request itself, it makes sure that no process runs it after this has given up.
      const isLate = waited() >= WAIT.taken;
      bytes = await (isLate ? this.#take(token) : this.#scope.record({ key: keyOf(token) }));
      const { added, error } = bytes ? (JSON.parse(bytes.toString()) as Answer) : {};
      if (added) return added;
      if (error !== undefined) throw refusal(name, `its process could not add it: ${error}`);
      if (isLate && !bytes)
        throw refusal(
          name,
          'no process that runs it has answered. They may have died, or have an older taskq',
        );
      if (waited() >= WAIT.added)
        throw refusal(name, 'its process has not said whether it has added it');
      await sleep(this.#clock, WAIT.poll);
    }
  }

  async #answer(token: string, run: () => Promise<AddResult>): Promise<void> {
    if (await this.#take(token)) return;
    const answer: Answer = await run().then(
      (added) => ({ added }),
      (error: unknown) => ({ error: messageOf(error) }),
    );
    await this.#scope.record({
      key: keyOf(token),
      value: Buffer.from(JSON.stringify(answer)),
      ttl: TTL,
    });
  }

  /** Gives the record if it was there already. */
  #take(token: string): Promise<Buffer | undefined> {
    return this.#scope.record({ key: keyOf(token), when: null, value: TAKEN, ttl: TTL });
  }
}

function refusal(name: string, reason: string): TaskqError {
  return new TaskqError('INVALID_STATE', `Running schedule ${quote(name)} failed: ${reason}`);
}
