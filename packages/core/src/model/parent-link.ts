/** Tells the children of one call where their results go. */
export interface ParentLink {
  readonly queue: string;
  readonly id: string;
  /** What the `run` of the parent's journal starts with. */
  readonly run: string;
  /** The key of the call, and how many children it has. */
  readonly op: string;
  readonly count: number;
  /** A failure does not end the call. */
  readonly settled: boolean;
  /** The children outlive their parent. */
  readonly detached: boolean;
}

const FORM = /^[\w-]{1,80}(?:\n[^\p{Cc}\p{Cs}]{1,200}){3}\n\d{1,7}\n[01][01]$/u;

/** One text, since that is far quicker to store and read than a map, and serves as a key. */
export function formatParentLink(link: ParentLink): string {
  const { queue, id, run, op, count, settled, detached } = link;
  return [queue, id, run, op, count, `${Number(settled)}${Number(detached)}`].join('\n');
}

export function isParentLink(value: unknown): boolean {
  return typeof value === 'string' && FORM.test(value);
}

export function parseParentLink(text: string): ParentLink {
  const [queue = '', id = '', run = '', op = '', count, flags = ''] = text.split('\n');
  const [settled, detached] = [flags.startsWith('1'), flags.endsWith('1')];
  return { queue, id, run, op, count: Number(count), settled, detached };
}
