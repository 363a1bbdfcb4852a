/** Tells a child where its result goes. */
export interface ParentLink {
  readonly queue: string;
  readonly id: string;
  /** The `run` of the parent's journal. */
  readonly run: string;
  /** The key of the call, which of its children this is, and how many it has. */
  readonly op: string;
  readonly item: number;
  readonly count: number;
  /** A failure does not end the call. */
  readonly settled?: true;
  /** The child outlives its parent. */
  readonly detached?: true;
}

export function isParentLink(value: unknown): value is ParentLink {
  const { queue, id, run, op, item, count } = (value ?? {}) as Record<string, unknown>;
  return (
    typeof queue === 'string' &&
    /^[\w-]{1,80}$/.test(queue) &&
    [id, run, op].every((text) => typeof text === 'string' && NAME.test(text)) &&
    [item, count].every((number) => typeof number === 'number' && number === (number & 0xffffff))
  );
}

const NAME = /^[^\p{Cc}\p{Cs}]{1,200}$/u;
