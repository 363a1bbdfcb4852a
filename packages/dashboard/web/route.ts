// The page's addresses. All of an address is in its hash, so that the page can be mounted anywhere.
import type { Filter } from '../src/wire.ts';

export interface Route {
  section: 'queues' | 'workers' | 'schedules';
  queue: string | undefined;
  view: string | undefined;
  /** The id of a job or a workflow. */
  item: string | undefined;
  filter: Filter;
}

export function parseRoute(hash: string): Route {
  const [path = '', query] = hash.split(/\?(.*)/s);
  const [, section, queue, view, item] = path.split('/');
  const given = [...new URLSearchParams(query)].filter(([name]) =>
    ['task', 'search', 'error'].includes(name),
  );
  return {
    section: section === 'workers' || section === 'schedules' ? section : 'queues',
    queue: queue || undefined,
    view,
    item: decoded(item),
    filter: Object.fromEntries(given),
  };
}

/** An address that someone has typed may hold a lone percent sign. */
function decoded(part: string | undefined): string | undefined {
  try {
    return part && decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** It leaves out what is undefined. */
export function queryOf(fields: object): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given as string[][]).toString();
}

export function viewLink(queue: string, view: string, filter?: Filter): string {
  return `#/queues/${queue}/${view}${filter ? `?${queryOf(filter)}` : ''}`;
}

export function jobLink(queue: string, id: string): string {
  return viewLink(queue, `jobs/${encodeURIComponent(id)}`);
}

export function workflowLink(queue: string, id: string): string {
  return viewLink(queue, `workflows/${encodeURIComponent(id)}`);
}
