import { useEffect, useRef, useState } from 'preact/hooks';
import type { Action, Problem } from '../src/wire.ts';
import { queryOf } from './route.ts';

// From the origin, since fetch refuses an address that holds a password.
const BASE = `${location.origin}${location.pathname.replace(/\/$/, '')}/taskq-api/`;

/** Proxies and servers refuse an address that is much longer. */
const LONGEST_QUERY = 6000;

async function call<T>(path: string, request: RequestInit = {}): Promise<T> {
  const response = await fetch(BASE + path, { ...request, headers: { 'x-taskq': '1' } }).catch(
    () => {
      throw new Error('The dashboard’s server cannot be reached');
    },
  );
  const body: unknown = await response
    .json()
    .catch(() => ({ message: `The server answered with status ${response.status}` }));
  if (response.ok) return body as T;
  throw Object.assign(new Error(), body);
}

export async function act(
  queue: string,
  action: Action,
  ids: readonly string[] = [],
): Promise<number> {
  const query = new URLSearchParams([
    ['queue', queue],
    ['action', action],
    ...ids.map((id) => ['id', id]),
  ]);
  return (await call<{ count: number }>(`act?${query.toString()}`, { method: 'POST' })).count;
}

/** `args` go into the query if they fit, and otherwise into the body. */
export function post<T>(path: string, fields: object, args?: string): Promise<T> {
  const query = queryOf({ ...fields, args });
  if (query.length <= LONGEST_QUERY) return call(`${path}?${query}`, { method: 'POST' });
  return call(`${path}?${queryOf(fields)}`, { method: 'POST', body: args });
}

export interface Polled<T> {
  /** The last good answer, also while later calls fail. */
  data?: T | undefined;
  /** That of the path before, until this one has an answer. */
  earlier?: T | undefined;
  problem?: Problem | undefined;
  refresh: () => void;
}

/** Loads a path, and again every so many ms while the tab is visible and `live` is set. */
export function usePoll<T>(path: string, every: number, live = true): Polled<T> {
  const isLive = useRef(live);
  isLive.current = live;
  const [state, setState] = useState<{ path: string; data?: T | undefined; problem?: Problem }>({
    path,
  });
  const [round, setRound] = useState(0);
  useEffect(() => {
    const life = { over: false, timer: 0 };
    const load = async (again: boolean): Promise<void> => {
      try {
        const data =
          again && (document.hidden || !isLive.current) ? undefined : await call<T>(path);
        if (data && !life.over) setState({ path, data });
      } catch (error) {
        if (!life.over)
          setState((last) => ({
            ...(last.path === path && last),
            path,
            problem: error as Problem,
          }));
      }
      if (!life.over) life.timer = setTimeout(() => void load(true), every);
    };
    void load(false);
    return () => {
      life.over = true;
      clearTimeout(life.timer);
    };
  }, [path, every, round]);
  return {
    ...(state.path === path ? state : { earlier: state.data }),
    refresh: () => setRound((last) => last + 1),
  };
}
