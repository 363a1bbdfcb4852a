import { PLACED_ID_KEYS, PLAIN_KEYS } from './lua/add.ts';
import { QUEUE_KEYS } from './lua/helpers.ts';
import { ALL_KEYS, SPACE_KEYS, V2 } from './lua/v2/spaces.ts';

const inV2 = (key: string): string => V2 + key;

const LISTS = {
  /** For a script of format 1 on the plain messages. */
  plain: QUEUE_KEYS,
  /** For such a script on the placed messages. */
  placed: QUEUE_KEYS.map((key) =>
    (SPACE_KEYS as readonly string[]).includes(key) ? inV2(key) : key,
  ),
  /** For such a script that must know whether there are placed or parked messages. */
  plainIfAlone: [...QUEUE_KEYS, inV2('meta')],
  all: ALL_KEYS,
  add: [...QUEUE_KEYS, ...PLACED_ID_KEYS.map(inV2)],
  addPlain: [...PLAIN_KEYS, ...PLACED_ID_KEYS.map(inV2)],
  addNew: PLAIN_KEYS,
} satisfies Record<KeyList, readonly string[]>;

/** Each key of a call takes time, so a script gets only the list that it needs. */
export type KeyList = 'plain' | 'placed' | 'plainIfAlone' | 'all' | 'add' | 'addPlain' | 'addNew';

export type QueueKeys = Readonly<Record<KeyList, readonly string[]>>;

export function queueKeys(stem: string): QueueKeys {
  const lists = Object.entries(LISTS).map(([name, keys]) => [name, keys.map((key) => stem + key)]);
  return Object.fromEntries(lists) as QueueKeys;
}
