import { expandArgs, unpackValue } from '../codec/args.ts';
import { tryDecodeEnvelope, wrapRaw } from '../codec/envelope.ts';
import type { DoneRecord } from '../history/done-jobs.ts';
import type { DoneMessage, ListedMessage, MessageInfo } from '../model/message-info.ts';
import { isEndless } from '../model/options/duration.ts';
import type { StoredMessage } from '../ports/backend.ts';

/** Never rejects: what cannot be decoded is shown as bytes. */
export async function describeBody(id: string, body: Buffer): Promise<MessageInfo> {
  const envelope = tryDecodeEnvelope(body) ?? wrapRaw(id, body, 0);
  const { task, args, addedAt, group, priority, meta } = envelope;
  const info: MessageInfo = {
    id,
    task,
    args: undefined,
    headers: { ...meta.headers },
    attempts: meta.attempts ?? 0,
    addedAt: new Date(addedAt),
  };
  if (group !== undefined) info.group = group;
  if (priority) info.priority = priority;
  if (meta.run !== undefined) info.workflow = true;
  if (meta.error) info.error = meta.error;
  if (meta.failedAt !== undefined) info.failedAt = new Date(meta.failedAt);
  try {
    const bytes = await expandArgs({ args, zstd: meta.zstd });
    if (meta.raw) info.raw = Buffer.from(bytes);
    else info.args = unpackValue(bytes);
  } catch {
    info.raw = Buffer.from(body);
  }
  return info;
}

export async function describeDone(record: DoneRecord): Promise<DoneMessage> {
  const { id, body, hasArgs, result, doneAt, duration, trail } = record;
  // An error of an earlier attempt is in its history, and no longer describes the job.
  const { raw, error, ...info } = await describeBody(id, body);
  const omitted = [...(hasArgs ? [] : ['args' as const]), ...(result ? [] : ['result' as const])];
  return {
    ...info,
    ...trail,
    state: 'done',
    doneAt: new Date(doneAt),
    duration,
    result: result && unpackValue(result),
    ...(omitted.length > 0 && { omitted }),
  };
}

export async function describeStored({
  id,
  body,
  state,
  time,
}: StoredMessage): Promise<ListedMessage> {
  const info = await describeBody(id, body);
  const hasDueTime =
    time !== undefined && !(info.workflow && isEndless(time - info.addedAt.getTime()));
  return {
    ...info,
    state,
    ...(state === 'delayed' && hasDueTime && { runAt: new Date(time) }),
  };
}
