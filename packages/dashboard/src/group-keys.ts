import { createHash } from 'node:crypto';
import { TaskqError } from '@taskq/core';

/** Once encoded. Some servers and proxies refuse a query of over 2 KB. */
const LONGEST_KEY = 1500;
const MOST_KEPT = 500;
const DIGEST = 'sha256:';

/**
 * A group's name may be too long for a URL, and so may a cursor among groups. So the page sends back
 * a key: the text itself if it fits, or else a digest, whose text is kept here.
 */
export class GroupKeys {
  /** The least recently used come first. */
  readonly #texts = new Map<string, string>();

  keyOf(text: string): string {
    const fits = new URLSearchParams({ text }).toString().length <= LONGEST_KEY;
    if (fits && !text.startsWith(DIGEST)) return text;
    const key = DIGEST + createHash('sha256').update(text).digest('base64url');
    this.#keep(key, text);
    return key;
  }

  textOf(key: string): string {
    if (!key.startsWith(DIGEST)) return key;
    const text = this.#texts.get(key);
    if (text === undefined)
      throw new TaskqError('NOT_FOUND', 'The list of groups is out of date. Reload the page');
    this.#keep(key, text);
    return text;
  }

  #keep(key: string, text: string): void {
    this.#texts.delete(key);
    this.#texts.set(key, text);
    const [oldest = ''] = this.#texts.keys();
    if (this.#texts.size > MOST_KEPT) this.#texts.delete(oldest);
  }
}
