import type { Work } from '../consumer/job.ts';
import { digest } from '../once/digest.ts';
import type { QueueRuntime } from '../runtime.ts';
import { noop } from '../util/async.ts';
import { getOrCreate } from '../util/collections.ts';
import { Gate, NO_DEMAND, SLOTS_FREED, type Demand } from './gate.ts';
import type { Limits } from './options.ts';
import { Room } from './room.ts';

/** One scope for all queues, since a task's limit holds wherever the task is listed. */
const SCOPE = 'task.limits';
/** Jobs that may wait behind limits that have said no, in all rooms together. */
const MOST_SEATED = 2000;
/** Empty rooms that are kept for the sake of their bookings. */
const MOST_REMEMBERED = 10_000;

export interface RoomsHost {
  wake(): void;
  sendBack(work: Work, delay: number): void;
}

/** The waiting rooms of a queue's limits per task and per key. A job in one holds no worker. */
export class Rooms {
  /** Jobs whose limit has not said no, as of the last `want`. */
  hopeful = 0;
  /** Those of them whose limit has said yes. */
  passed = 0;
  readonly #queue: QueueRuntime;
  readonly #host: RoomsHost;
  /** By the name of their limit at the coordinator. */
  readonly #active = new Map<string, Room>();
  readonly #remembered = new Map<string, Room>();
  readonly #maybeOpen = new Set<Room>();
  #stopListening: (() => void) | undefined;

  constructor(queue: QueueRuntime, host: RoomsHost) {
    this.#queue = queue;
    this.#host = host;
  }

  get waiting(): number {
    let total = 0;
    for (const room of this.#active.values()) total += room.waiting.length;
    return total;
  }

  add(work: Work, task: string, key: string, limits: Limits): void {
    const room = getOrCreate(this.#active, digest([task, key]), (name) => this.#open(name, limits));
    room.waiting.push(work);
    this.#maybeOpen.add(room);
    this.hopeful++;
  }

  /** A room whose first job may start now. */
  next(now: number, isFit: (work: Work) => boolean): Room | undefined {
    if (this.#maybeOpen.size === 0) return undefined;
    for (const room of this.#maybeOpen) {
      for (let first; (first = room.waiting.at(0)) && !isFit(first);) room.waiting.shift();
      if (room.waiting.length > 0 && room.gate.isOpen(now)) return room;
      this.#maybeOpen.delete(room);
    }
    return undefined;
  }

  /** Returns the function to call when the run is over. */
  enter(room: Room, now: number): () => void {
    const leave = room.enter(now);
    this.hopeful = Math.max(0, this.hopeful - 1);
    // To the back, so that open rooms take turns.
    this.#maybeOpen.delete(room);
    this.#maybeOpen.add(room);
    return () => {
      leave(this.#queue.factory.clock.now());
      this.#maybeOpen.add(room);
    };
  }

  /** Shares the free workers out among the rooms, and thins out those that are stuck. */
  want(demand: Demand, now: number): void {
    let { now: free, soon } = demand;
    let seated = 0;
    this.hopeful = this.passed = 0;
    for (const [name, room] of this.#active) {
      const { gate, waiting } = room;
      if (waiting.length === 0) {
        gate.want(NO_DEMAND, now);
        if (room.running === 0 && gate.isIdle) this.#retire(name, room, now);
      } else if (gate.isBlocked(now)) {
        const seats = Math.min(room.seats(now), Math.max(0, MOST_SEATED - seated));
        for (const work of waiting.cut(seats)) this.#host.sendBack(work, room.book(now));
        seated += waiting.length;
        const inLine = Math.min(waiting.length, Math.max(1, demand.now));
        gate.want({ now: inLine, soon: inLine }, now);
      } else {
        const share = { now: Math.min(waiting.length, free), soon: Math.min(waiting.length, soon) };
        gate.want(share, now);
        free -= share.now;
        soon -= share.soon;
        this.hopeful += waiting.length;
        if (gate.isPassable(now)) this.passed += share.now;
      }
    }
  }

  /** Takes out the hopeful jobs beyond `keep`. */
  trim(keep: number, now: number): Work[] {
    return [...this.#active.values()].flatMap(({ gate, waiting }) => {
      if (gate.isBlocked(now)) return [];
      const surplus = waiting.cut(keep);
      keep -= waiting.length;
      return surplus;
    });
  }

  clear(): Work[] {
    this.hopeful = 0;
    return [...this.#active.values()].flatMap(({ waiting }) => waiting.cut());
  }

  async close(): Promise<void> {
    this.#stopListening?.();
    await Promise.all([...this.#active.values()].map(({ gate }) => gate.close()));
  }

  #open(name: string, limits: Limits): Room {
    const known = this.#remembered.get(name);
    this.#remembered.delete(name);
    if (known) return known;
    const fleet = this.#queue.factory.fleetFor(SCOPE, 'The "limit" of a task');
    // What is missed here, the waiting rooms find by polling.
    this.#stopListening ??= fleet.listen({
      message: (text) =>
        this.#active.get(text.toString().slice(SLOTS_FREED.length))?.gate.slotsFreed(),
      resync: noop,
    });
    const gate = new Gate(this.#queue, fleet, name, limits, () => {
      this.#maybeOpen.add(room);
      this.#host.wake();
    });
    const room = new Room(gate, limits, this.#queue.factory.clock.now());
    return room;
  }

  #retire(name: string, room: Room, now: number): void {
    this.#active.delete(name);
    // What it knows of its limit spares the next jobs of its key a call.
    if (room.bookedUntil < now && room.gate.opensIn(now) === 0) return;
    this.#remembered.set(name, room);
    const [oldest] = this.#remembered.keys();
    if (oldest && this.#remembered.size > MOST_REMEMBERED) this.#remembered.delete(oldest);
  }
}
