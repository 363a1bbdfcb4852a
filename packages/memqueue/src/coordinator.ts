import type {
  Adapter,
  AdapterContext,
  Archives,
  Coordinator,
  Journals,
  Marks,
  Rates,
  Records,
  SignalListener,
  Signals,
  Tallies,
} from '@taskq/core';
import { getOrCreate, monotonicOf } from '@taskq/core/internal';
import { Archive } from './archive.ts';
import { ExpiringMap } from './expiring-map.ts';
import { JournalTable } from './journals.ts';
import { SlotTable } from './slots.ts';

class Scope {
  readonly records = new ExpiringMap<Buffer>();
  readonly marks = new ExpiringMap<string>();
  readonly windows = new ExpiringMap<{ taken: number; endsAt: number }>();
  /** When the next even start is free. */
  readonly bookings = new ExpiringMap<number>();
  readonly slots = new Map<string, SlotTable>();
  readonly counters = new Map<string, number>();
  readonly tallies = new ExpiringMap<Map<string, number>>();
  readonly archive = new Archive();
  readonly journals = new JournalTable((dueIn) => {
    for (const listener of this.dueListeners) listener(dueIn);
  });
  readonly listeners: Set<SignalListener>;
  readonly dueListeners: Set<(dueIn: number) => void>;

  /** It takes over the listeners of the scope that it replaces. */
  constructor(replaced?: Scope) {
    this.listeners = replaced?.listeners ?? new Set();
    this.dueListeners = replaced?.dueListeners ?? new Set();
  }
}

type ScopeOf = (name: string) => Scope;

/**
 * Keeps shared state in this process. Factories that are given the same one share their limits,
 * keys and results.
 */
export function memoryCoordinator(): Adapter<Coordinator> {
  return new MemoryScopes();
}

export class MemoryScopes implements Adapter<Coordinator> {
  readonly #scopes = new Map<string, Scope>();

  /** Forgets all but the listeners. */
  clear(): void {
    for (const [name, scope] of this.#scopes) this.#scopes.set(name, new Scope(scope));
  }

  open({ clock, prefix = '' }: AdapterContext): Coordinator {
    const monotonic = monotonicOf(clock);
    const scopeOf: ScopeOf = (name) =>
      getOrCreate(this.#scopes, `${prefix} ${name}`, () => new Scope());
    return {
      name: 'memory',
      volatile: true,
      records: records(scopeOf, monotonic),
      marks: marks(scopeOf, monotonic),
      signals: signals(scopeOf),
      rates: rates(scopeOf, monotonic),
      journals: journals(scopeOf, monotonic),
      tallies: tallies(scopeOf, monotonic),
      archives: archives(scopeOf, monotonic),
      slots: {
        async sync(scope, requests) {
          const { slots } = scopeOf(scope);
          return requests.map((request) => {
            const table = getOrCreate(slots, request.key, () => new SlotTable());
            const grant = table.sync(request, monotonic());
            if (table.isEmpty) slots.delete(request.key);
            return grant;
          });
        },
      },
      counters: {
        async add(scope, amounts) {
          const { counters } = scopeOf(scope);
          return Object.fromEntries(addAll(counters, amounts));
        },
      },
      close: () => Promise.resolve(),
    };
  }
}

function records(scopeOf: ScopeOf, monotonic: () => number): Records {
  return {
    async exchange(scope, changes) {
      const all = scopeOf(scope).records;
      const now = monotonic();
      return changes.map(({ key, when, value, ttl = Infinity }) => {
        const before = all.get(key, now);
        const matches = when === null ? !before : when === undefined || before?.indexOf(when) === 0;
        if (matches && value === null) all.delete(key);
        else if (matches && value) all.set(key, value, ttl, now);
        return before;
      });
    },
  };
}

function marks(scopeOf: ScopeOf, monotonic: () => number): Marks {
  return {
    async set(scope, items) {
      for (const { name, value, ttl } of items)
        scopeOf(scope).marks.set(name, value, ttl, monotonic());
    },
    list: async (scope) => new Map(scopeOf(scope).marks.entries(monotonic())),
    get: async (scope, names) => names.map((name) => scopeOf(scope).marks.get(name, monotonic())),
  };
}

function signals(scopeOf: ScopeOf): Signals {
  return {
    async publish(scope, messages) {
      for (const message of messages) {
        for (const listener of [...scopeOf(scope).listeners]) listener.message(message);
      }
    },
    listen(scope, listener) {
      const { listeners } = scopeOf(scope);
      listeners.add(listener);
      void Promise.resolve().then(() => listeners.has(listener) && listener.resync());
      return () => void listeners.delete(listener);
    },
  };
}

function journals(scopeOf: ScopeOf, monotonic: () => number): Journals {
  return {
    async change(scope, changes) {
      const table = scopeOf(scope).journals;
      const now = monotonic();
      return changes.map((change) => table.change(change, now));
    },
    takeDue: async (scope, { limit, retryIn }) =>
      scopeOf(scope).journals.takeDue(limit, retryIn, monotonic()),
    list: async (scope, page) => scopeOf(scope).journals.list(page, monotonic()),
    listen(scope, onDue) {
      const { dueListeners } = scopeOf(scope);
      dueListeners.add(onDue);
      return () => void dueListeners.delete(onDue);
    },
  };
}

function addAll(
  sums: Map<string, number>,
  amounts: Readonly<Record<string, number>>,
): Map<string, number> {
  for (const [name, amount] of Object.entries(amounts))
    sums.set(name, (sums.get(name) ?? 0) + amount);
  return sums;
}

function tallies(scopeOf: ScopeOf, monotonic: () => number): Tallies {
  return {
    async add(scope, additions) {
      const all = scopeOf(scope).tallies;
      const now = monotonic();
      for (const { key, amounts, ttl } of additions)
        all.set(key, addAll(all.get(key, now) ?? new Map<string, number>(), amounts), ttl, now);
    },
    read: async (scope, keys) =>
      keys.map((key) => Object.fromEntries(scopeOf(scope).tallies.get(key, monotonic()) ?? [])),
  };
}

function archives(scopeOf: ScopeOf, monotonic: () => number): Archives {
  return {
    put: async (scope, entries, retention) =>
      scopeOf(scope).archive.put(entries, retention, monotonic()),
    get: async (scope, ids) => ids.map((id) => scopeOf(scope).archive.get(id, monotonic())),
    list: async (scope, page) => scopeOf(scope).archive.list(page, monotonic()),
  };
}

/** rate-limiter-flexible's in-memory limiter reads the system's time, and this needs the clock's. */
function rates(scopeOf: ScopeOf, monotonic: () => number): Rates {
  return {
    async take(scope, { key, count, limit, per, returnable }) {
      const { windows } = scopeOf(scope);
      const now = monotonic();
      const current = windows.get(key, now);
      const taken = current?.taken ?? 0;
      const endsAt = Math.min(current?.endsAt ?? Infinity, now + per);
      const granted = Math.max(0, Math.min(count, limit - taken));
      windows.set(key, { taken: taken + granted, endsAt }, endsAt - now, now);
      return { granted, resetIn: endsAt - now, ...(returnable && { receipt: String(endsAt) }) };
    },
    async returnTokens(scope, { key, count }, receipt) {
      const window = scopeOf(scope).windows.get(key, monotonic());
      if (window?.endsAt === Number(receipt)) window.taken = Math.max(0, window.taken - count);
    },
    async book(scope, { key, count, interval, horizon, gap, returnable }) {
      const { bookings } = scopeOf(scope);
      const now = monotonic();
      const startIn = (bookings.get(key, now) ?? now) - now;
      if (startIn > horizon) return { granted: 0, startIn };
      const granted = Math.min(count, Math.floor((horizon - startIn) / interval) + 1);
      const freeIn = startIn + granted * interval + gap;
      bookings.set(key, now + freeIn, freeIn, now);
      return { granted, startIn, ...(returnable && { receipt: String(now + freeIn) }) };
    },
    async returnBookings(scope, { key, count, interval }, receipt) {
      const { bookings } = scopeOf(scope);
      const now = monotonic();
      if (bookings.get(key, now) !== Number(receipt)) return;
      const freeAt = Number(receipt) - count * interval;
      bookings.set(key, freeAt, freeAt - now, now);
    },
  };
}
