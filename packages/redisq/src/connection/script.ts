import { createHash } from 'node:crypto';

export interface Script {
  readonly source: string;
  readonly sha: string;
}

/** Joins pieces of Lua. They are strings in this package, so that a bundle needs no other file. */
export function script(...pieces: string[]): Script {
  const source = pieces.join('\n');
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}
