import { useEffect, useRef, useState } from 'preact/hooks';
import type { Action, GroupAction, Problem } from '../src/wire.ts';

// From the origin, since fetch refuses an address that holds a password.
const BASE = `${location.origin}${location.pathname.replace(/\/$/, '')}/taskq-api/`;

async function call<T>(path: string, method = 'GET'): Promise<T> {
  const response = await fetch(BASE + path, { method, headers: { 'x-taskq': '1' } }).catch(() => {
    throw new Error('The dashboard’s server cannot be reached');
  });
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
  return (await call<{ count: number }>(`act?${query.toString()}`, 'POST')).count;
}

export async function actOnGroup(queue: string, action: GroupAction, key: string): Promise<void> {
  await call(`groups?${new URLSearchParams({ queue, action, group: key }).toString()}`, 'POST');
}

export async function sendSignal(
  signal: Record<'queue' | 'id' | 'name' | 'value', string>,
): Promise<void> {
  await call(`signal?${new URLSearchParams(signal).toString()}`, 'POST');
}

export interface Polled<T> {
  /** The last good answer, also while later calls fail. */
  data?: T | undefined;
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
  return { ...(state.path === path && state), refresh: () => setRound((last) => last + 1) };
}
