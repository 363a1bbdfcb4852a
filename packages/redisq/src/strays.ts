import type { Call, Finding } from '@taskq/core';
import { chunks, clamp, quote } from '@taskq/core/internal';
import type { Script } from './connection/script.ts';
import {
  CONFIRM_STRAYS,
  COUNT_POINTERS,
  RELIST_LETTERS,
  SCAN_STRAY_LETTERS,
  SCAN_STRAY_PLACED,
  SCAN_UNTIMED,
} from './lua/strays.ts';
import { V2 } from './lua/v2/spaces.ts';
import type { RedisQueue } from './redis-queue.ts';

const CHECK = 'stray messages';
const STEP = 1000;
/** A larger queue is searched only if its counts disagree. */
const ALWAYS_SEARCHED = 20_000;
/** How many entries of the ready list one script may walk through. */
const MOST_WALKED = 500_000;
const MOST_CONFIRMATIONS = 500;

/** Looks for messages that no structure points to. No script of it holds Redis for long. */
export async function checkStrays(
  queue: RedisQueue,
  repair: boolean,
  call: Call,
): Promise<Finding[]> {
  type Counts = [stored: number, listed: number, storedDead: number, listedDead: number];
  const [stored, listed, storedDead, listedDead] = await queue.run<Counts>(
    COUNT_POINTERS,
    'plain',
    [],
    call,
  );
  const { plain } = queue.keys;
  const ofPlaced = ['bodies', 'held', 'places', 'lanes'].map((key) => queue.stem + V2 + key);
  const live =
    stored !== listed || stored <= ALWAYS_SEARCHED ? await findLive(queue, repair, call) : [];
  const dead = storedDead === listedDead ? [] : await scan(queue, SCAN_STRAY_LETTERS, plain, call);
  const placed = await scan(queue, SCAN_STRAY_PLACED, ofPlaced, call);
  for (const ids of repair ? chunks(dead, STEP) : [])
    await queue.run(RELIST_LETTERS, 'plain', ids, call);

  const finding = (ids: string[], what: string, advice: string, isRepaired: boolean): Finding[] => {
    const message = `Queue ${quote(queue.name)} has ${ids.length} ${what} that no list points to, such as ${quote(ids[0] ?? '')}. ${advice}`;
    return ids.length > 0
      ? [{ check: CHECK, status: isRepaired ? 'repaired' : 'problem', message }]
      : [];
  };
  const findings = [
    ...finding(
      live,
      'message(s)',
      repair ? 'They are ready now' : 'They will never run. --repair makes them ready',
      repair,
    ),
    ...finding(
      dead,
      'dead letter(s)',
      repair ? 'They are listed again' : '--repair lists them again',
      repair,
    ),
    ...finding(
      placed,
      'message(s) with a group or a priority',
      'They will never run. Read each with "taskq show", cancel it, and add it again',
      false,
    ),
  ];
  return findings.length > 0
    ? findings
    : [{ check: CHECK, status: 'ok', message: 'Every stored message is in a list' }];
}

async function scan(
  queue: RedisQueue,
  lua: Script,
  keys: readonly string[],
  call: Call,
): Promise<string[]> {
  const ids = new Set<string>();
  let cursor = '0';
  do {
    const [next, found] = await queue.connection.run<[Buffer, Buffer[]]>(
      lua,
      keys,
      ['', cursor],
      call,
    );
    for (const id of found) ids.add(id.toString());
    cursor = next.toString();
  } while (cursor !== '0');
  return [...ids];
}

async function findLive(queue: RedisQueue, repair: boolean, call: Call): Promise<string[]> {
  const { connection } = queue;
  const ready = `${queue.stem}ready`;
  const suspects = new Set(await scan(queue, SCAN_UNTIMED, queue.keys.plain, call));
  const length = await connection.send((client) => client.llen(ready), call);
  // From the back, since workers take from the front. Adds shift the list, so it may read further.
  for (let read = 0; suspects.size > 0 && read < 2 * length; read += STEP) {
    const ids = await connection.send(
      (client) => client.lrange(ready, -read - STEP, -read - 1),
      call,
    );
    for (const id of ids) suspects.delete(id);
    if (ids.length < STEP) break;
  }
  const strays: string[] = [];
  const perScript = clamp(Math.floor(MOST_WALKED / length), 1, STEP);
  for (const ids of chunks([...suspects], perScript).slice(0, MOST_CONFIRMATIONS)) {
    const found = await queue.run<Buffer[]>(
      CONFIRM_STRAYS,
      'plain',
      [repair ? '1' : '', ...ids],
      call,
    );
    strays.push(...found.map(String));
  }
  return strays;
}
