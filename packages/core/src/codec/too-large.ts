import { TaskqError } from '../model/errors.ts';
import { ERROR_ROOM } from './limits.ts';
import { cannotCompress } from './zstd.ts';

export function tooLarge(size: number, limit: number, where: string): TaskqError {
  const advice = cannotCompress()
    ? 'It was not compressed, because this process has no zstd. Use Node 22.15 or later, or install @mongodb-js/zstd@1.2.2 beside the bundle. Or store the data elsewhere and pass a reference'
    : 'Store the data elsewhere and pass a reference';
  return new TaskqError(
    'TOO_LARGE',
    `The message is ${size} bytes, and the limit on ${where} is ${Math.max(0, limit)}. ${advice}`,
  );
}

export function checkSize(
  body: Buffer,
  { backendName, limits }: { backendName: string; limits: { maxBytes: number } },
): Buffer {
  if (body.length + ERROR_ROOM <= limits.maxBytes) return body;
  throw tooLarge(body.length, limits.maxBytes - ERROR_ROOM, backendName);
}
