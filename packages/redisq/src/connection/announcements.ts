import { performance } from 'node:perf_hooks';
import type { Logger } from '@taskq/core';
import { noop, realTimer } from '@taskq/core/internal';
import { script, type Script } from './script.ts';

/** How long a worker can stay on a server that has become a replica, with nothing to tell it so. */
const PROBE_EVERY = 4000;
/** How often a process in use checks that it may publish. */
const CHECK_EVERY = 60_000;
const FLAG_TTL = 2.5 * CHECK_EVERY;

/**
 * KEYS:   the flag that someone cannot publish
 * ARGV:   a channel, the flag's ttl
 * Result: the refusal, if there is one
 */
const CHECK_PUBLISH: Script = script(`
local reply = redis.pcall('PUBLISH', ARGV[1], '')
if type(reply) ~= 'table' then return false end
redis.pcall('SET', KEYS[1], 1, 'PX', ARGV[2])
return reply.err`);

export interface AnnouncementsParts {
  readonly prefix: string;
  readonly logger: Logger;
  readonly run: (lua: Script, keys: string[], args: (string | number)[]) => Promise<Buffer | null>;
  /** A write that changes nothing, and says whether the key exists. */
  readonly touch: (key: string) => Promise<boolean>;
}

/**
 * Workers sleep until a change is announced on a channel. This finds out when that cannot be relied
 * on: a process whose user may not publish raises a flag, and those who listen then poll. Their look
 * at the flag is a write, so that a server that has become a replica refuses it, and is left.
 */
export class Announcements {
  /** Whether some process of the fleet cannot publish. */
  areIncomplete = false;
  readonly #parts: AnnouncementsParts;
  readonly #flag: string;
  #checkedAt = -Infinity;
  #probe: { cancel(): void } | undefined;
  #hasWarned = false;

  constructor(parts: AnnouncementsParts) {
    this.#parts = parts;
    this.#flag = `${parts.prefix}unannounced`;
  }

  /** Call it before anything that may publish. It checks only now and then. */
  checkPublishing(): void {
    const now = performance.now();
    if (now - this.#checkedAt < CHECK_EVERY) return;
    this.#checkedAt = now;
    const { run, prefix } = this.#parts;
    run(CHECK_PUBLISH, [this.#flag], [`${prefix}{}:check`, FLAG_TTL]).then(
      (refusal) =>
        refusal && this.warn(`this user may not publish to the workers. Its ACL needs &${prefix}*`),
      () => (this.#checkedAt = -Infinity),
    );
  }

  /** Looks at the flag until `stopProbing`, and calls back each time that it is up. */
  startProbing(onIncomplete: () => void): void {
    const probe = (this.#probe ??= realTimer(PROBE_EVERY, () => {
      void this.#parts
        .touch(this.#flag)
        .then((exists) => (this.areIncomplete = exists), noop)
        .then(() => {
          if (this.#probe !== probe) return;
          this.#probe = undefined;
          this.startProbing(onIncomplete);
          if (this.areIncomplete) onIncomplete();
        });
    }));
  }

  stopProbing(): void {
    this.#probe?.cancel();
    this.#probe = undefined;
  }

  warn(reason: string): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    this.#parts.logger.warn(
      {},
      `Jobs can start up to a second late. Workers have to poll once a second, because ${reason}`,
    );
  }
}
