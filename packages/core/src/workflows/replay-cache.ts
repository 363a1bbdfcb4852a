import { NO_HOST, type Replay } from './replay.ts';

const MOST_REPLAYS = 1000;
/** Of their journals and args together. */
const MOST_BYTES = 64 * 1024 * 1024;

/** The suspended workflows that a process can go on with, without a replay. The oldest go first. */
export class ReplayCache {
  readonly #replays = new Map<string, { readonly replay: Replay; readonly bytes: number }>();
  #bytes = 0;

  take(key: string): Replay | undefined {
    const kept = this.#replays.get(key);
    if (!kept) return undefined;
    this.#replays.delete(key);
    this.#bytes -= kept.bytes;
    kept.replay.host = NO_HOST;
    return kept.replay;
  }

  put(key: string, replay: Replay, argsBytes: number): void {
    this.take(key);
    const bytes = replay.history.bytes + argsBytes;
    this.#replays.set(key, { replay, bytes });
    this.#bytes += bytes;
    for (const [oldest, kept] of this.#replays) {
      if (this.#replays.size <= MOST_REPLAYS && this.#bytes <= MOST_BYTES) return;
      this.#replays.delete(oldest);
      this.#bytes -= kept.bytes;
    }
  }
}
