import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { TaskqError } from '@taskq/core';
import { missingPackage } from '@taskq/core/internal';
import type { IronmqBackendOptions } from './options.ts';

export interface Request {
  readonly method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** After `/queues`. */
  readonly path: string;
  readonly body?: object;
}

export interface Response {
  readonly status: number;
  /** Parsed if it is JSON. */
  readonly body: unknown;
}

/** One HTTP exchange with a project's queues, with no retry. `fetch` could stand in for the client. */
export interface Transport {
  send(request: Request, signal: AbortSignal): Promise<Response>;
  close(): void;
}

interface Api {
  url(): string;
  headers(): Record<string, string>;
  request(
    info: object,
    callback: (
      error: Error | null,
      response: { statusCode: number } | undefined,
      body: unknown,
    ) => void,
    retriesUsed: number,
  ): { abort(): void };
}

type ClientClass = new (options: object) => { api: Api };

/** The client retries a 503 by itself, posts included, unless it is told that it has done so. */
const RETRIES_USED_UP = 5;

// In a variable, so that bundlers leave it alone: it reads its own package.json when it loads.
const PACKAGE = 'iron_mq' as string;

export async function loadClient(): Promise<ClientClass> {
  try {
    return ((await import(/* @vite-ignore */ PACKAGE)) as { default: { Client: ClientClass } })
      .default.Client;
  } catch (error) {
    throw missingPackage('The IronMQ backend', `${PACKAGE}@0.9.3`, error);
  }
}

/** An id has 19 digits, so one that comes as a number must not be read as one. */
function parse(reply: unknown): unknown {
  try {
    return JSON.parse(
      String(reply).replace(/(?<!\\)("(?:reservation_)?id"\s*:\s*)(\d+)/g, '$1"$2"'),
    );
  } catch {
    return reply;
  }
}

/**
 * Uses only the client's lowest entry. Its other methods call back twice, lose the status, throw on
 * a reply that is not JSON, and can clear a queue by mistake.
 */
export function ironTransport(options: Required<IronmqBackendOptions>): Transport {
  const { token, projectId, host, port, scheme } = options;
  const agent = new (scheme === 'https' ? HttpsAgent : HttpAgent)({ keepAlive: true });
  // The client would send even loopback traffic through HTTP_PROXY.
  const direct = /^(localhost|127\.[\d.]+)$/.test(host) ? { proxy: false } : {};
  let connecting: Promise<Api> | undefined;

  async function connect(): Promise<Api> {
    const Client = await loadClient();
    // Every option is given, or it would look for them in the environment.
    const settings = { token, project_id: projectId, host, port, scheme, api_version: 3 };
    try {
      return new Client({ ...settings, user_agent: 'taskq', queue_name: 'unused' }).api;
    } catch {
      // The parser's own message would quote the file, which holds a token.
      const message = `iron_mq cannot read an iron.json in the working or home directory. Fix or remove that file`;
      throw new TaskqError('INVALID_OPTION', message);
    }
  }

  return {
    async send({ method, path, body }, signal) {
      const api = await (connecting ??= connect());
      signal.throwIfAborted();
      const headers = {
        ...api.headers(),
        Accept: 'application/json',
        'Content-Type': 'application/json',
      };
      const info = { method, uri: api.url() + path, headers, body: body && JSON.stringify(body) };
      return new Promise((resolve, reject) => {
        const request = api.request(
          { ...info, ...direct, agent, followRedirect: false },
          (error, response, reply) => {
            signal.removeEventListener('abort', abort);
            if (error || !response) reject(error ?? new Error('There was no response'));
            else resolve({ status: response.statusCode, body: parse(reply) });
          },
          RETRIES_USED_UP,
        );
        // After an abort the client never calls back.
        const abort = (): void => {
          request.abort();
          reject(signal.reason as Error);
        };
        signal.addEventListener('abort', abort);
      });
    },
    close: () => agent.destroy(),
  };
}
