import type { Envelope } from '../codec/envelope.ts';
import { DAY } from '../model/options/duration.ts';
import { RemoteError } from '../model/remote-error.ts';
import { toStoredError } from '../model/stored-error.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { noop } from '../util/async.ts';
import { encodeNote, noteOf } from './fields.ts';

const keyOf = ({ id }: Envelope): string => `failed:${id}`;

/**
 * A child tells its parent of its failure before it is buried. After a crash in between, its parent no
 * longer wants it, and may have no entries left. A record then tells that it is still to be buried.
 */
export class UnburiedChildren {
  readonly #scope: Pick<CoordinatorScope, 'record'>;

  constructor(scope: Pick<CoordinatorScope, 'record'>) {
    this.#scope = scope;
  }

  async remember(child: Envelope, error: Error): Promise<void> {
    const value = encodeNote({ ended: 'dead', error: toStoredError(error) });
    await this.#scope.record({ key: keyOf(child), value, ttl: DAY });
  }

  /** It never rejects, since the record also expires. */
  async forget(child: Envelope): Promise<void> {
    await this.#scope.record({ key: keyOf(child), value: null }).catch(noop);
  }

  async errorOf(child: Envelope): Promise<Error | undefined> {
    const note = await this.#scope.record({ key: keyOf(child) });
    const error = note && noteOf({ note, state: 'ended' }).error;
    return error && new RemoteError(error);
  }
}
