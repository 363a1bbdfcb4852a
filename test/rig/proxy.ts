import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

interface Pair {
  readonly client: Socket;
  readonly server: Socket;
  stalled: boolean;
  doomed: boolean;
}

/** A TCP proxy on loopback that cuts, stalls and drops replies on command. */
export class FaultyProxy {
  /** Connections accepted so far. */
  connections = 0;
  /** The port that new connections go to. */
  target: number;
  /** How long each reply is held back, in ms. */
  delay = 0;
  readonly #listener = createServer((client) => this.#accept(client));
  readonly #pairs = new Set<Pair>();
  #down = false;
  #drop: { readonly request: string; readonly done: () => void } | undefined;

  private constructor(target: number) {
    this.target = target;
  }

  static async to(port: number): Promise<FaultyProxy> {
    const proxy = new FaultyProxy(port);
    await once(proxy.#listener.listen(0, '127.0.0.1'), 'listening');
    return proxy;
  }

  get port(): number {
    return (this.#listener.address() as AddressInfo).port;
  }

  /** Breaks the connections that are open. */
  cut(): void {
    for (const pair of this.#pairs) this.#close(pair);
  }

  /** Leaves the connections that are open silent for ever. New ones work. */
  stall(): void {
    for (const pair of this.#pairs) pair.stalled = true;
  }

  goDown(): void {
    this.#down = true;
    this.cut();
  }

  comeBack(): void {
    this.#down = false;
  }

  /** Lets the next request that holds this text through, and cuts the link in place of its reply. */
  dropReplyTo(request: string): Promise<void> {
    return new Promise((done) => (this.#drop = { request, done }));
  }

  async stop(): Promise<void> {
    this.goDown();
    await new Promise((resolve) => this.#listener.close(resolve));
  }

  #accept(client: Socket): void {
    if (this.#down) return void client.destroy();
    this.connections++;
    const server = connect(this.target, '127.0.0.1');
    const pair: Pair = { client, server, stalled: false, doomed: false };
    this.#pairs.add(pair);
    for (const socket of [client, server]) {
      socket.setNoDelay().on('error', () => this.#close(pair));
      socket.on('close', () => pair.stalled || this.#close(pair));
    }
    let dropped: (() => void) | undefined;
    client.on('data', (data) => {
      if (pair.stalled) return;
      if (this.#drop && data.includes(this.#drop.request)) {
        pair.doomed = true;
        dropped = this.#drop.done;
        this.#drop = undefined;
      }
      server.write(data);
    });
    server.on('data', (data) => {
      if (pair.doomed) {
        this.#close(pair);
        dropped?.();
      } else if (!pair.stalled) {
        if (this.delay > 0) setTimeout(() => client.write(data), this.delay);
        else client.write(data);
      }
    });
  }

  #close(pair: Pair): void {
    this.#pairs.delete(pair);
    pair.client.destroy();
    pair.server.destroy();
  }
}
