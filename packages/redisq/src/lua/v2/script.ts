import { script, type Script } from '../../connection/script.ts';
import { EVEN_IF_FULL } from '../helpers.ts';
import { GROUPS } from './groups.ts';
import { PLACES } from './places.ts';
import { SPACES } from './spaces.ts';

/** The helpers that every script on `ALL_KEYS` starts with. */
export const PRELUDE: string = [SPACES, GROUPS, PLACES].join('\n');

/** A script on `ALL_KEYS` that works even when Redis is full. */
export function v2Script(...pieces: string[]): Script {
  return script(PRELUDE, EVEN_IF_FULL, ...pieces);
}
