import { BackendError, type Call } from '@taskq/core';
import type { ChainableCommander } from 'ioredis';
import { Link } from './link.ts';
import type { Argument, Client, Server } from './server.ts';

const WAIT = { ms: 1000, times: 3 };

/** Writes that wait for replicas. WAIT blocks its connection, so they have one of their own. */
export class Replicated {
  readonly #link: Link;
  readonly #label: string;
  readonly #replicas: number;

  constructor(server: Server, replicas: number) {
    this.#link = new Link({ label: server.label, create: () => server.create() });
    this.#label = server.label;
    this.#replicas = replicas;
  }

  async run<T>(
    source: string,
    keys: readonly string[],
    args: readonly Argument[],
    call: Call,
  ): Promise<T> {
    let writer: Client | undefined;
    const [result, firstCount] = await this.#link.send((client) => {
      writer = client;
      return this.#thenWait(
        client.pipeline().callBuffer('eval', [source, keys.length, ...keys, ...args]),
      );
    }, call);

    // Only the wait is repeated. A second write could follow a worker's delete of the first.
    let confirmed = firstCount;
    for (
      let waits = 1;
      confirmed < this.#replicas && waits < WAIT.times && !call.givenUp;
      waits++
    ) {
      [, confirmed] = await this.#link
        .send((client) => {
          if (client !== writer) throw new Error('it was replaced');
          return this.#thenWait(client.pipeline().exists(keys[0] ?? ''));
        }, call)
        .catch((cause: unknown) => {
          throw new BackendError(`${this.#label} went away before its replicas confirmed`, {
            cause,
          });
        });
    }
    if (confirmed >= this.#replicas) return result as T;
    throw new BackendError(
      `${this.#label} has the message, but only ${confirmed} of ${this.#replicas} replicas confirmed it`,
      { retryable: false },
    );
  }

  close(): void {
    this.#link.close();
  }

  /** In one pipeline, so that a Cluster sends the WAIT to the node of the command before it. */
  async #thenWait(pipeline: ChainableCommander): Promise<[result: unknown, confirmed: number]> {
    const [command, wait] = (await pipeline.wait(this.#replicas, WAIT.ms).exec()) ?? [];
    if (command?.[0]) throw command[0];
    if (wait?.[0]) throw new Error(wait[0].message);
    return [command?.[1], Number(wait?.[1])];
  }
}
