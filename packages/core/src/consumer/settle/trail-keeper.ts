import { amend, type Meta } from '../../codec/envelope.ts';
import { describeTrail, type Whereabouts } from '../../history/trail-record.ts';
import type { Trails } from '../../history/trails.ts';
import type { Trail } from '../../model/message-info.ts';
import type { Job } from '../job.ts';

/** Keeps a job's trail in step with its outcome. It makes no call for a job that has none, and never rejects. */
export class TrailKeeper {
  /** Undefined without a coordinator. */
  readonly #trails: Trails | undefined;

  constructor(trails: Trails | undefined) {
    this.#trails = trails;
  }

  mayHaveOne(job: Job): boolean {
    if (!this.#trails) return false;
    return (
      job.trail !== undefined || job.mayHaveEarlierTrail || this.#trails.mayHideOne(job.envelope)
    );
  }

  /** Whether `note` must come before the message is stored with these changes. */
  mustNote(job: Job, changes: Meta | undefined): boolean {
    if (!this.#trails || job.lost || job.hasLostId) return false;
    return (
      job.trail !== undefined ||
      (changes?.error !== undefined && this.#trails.needsRecord(job.envelope))
    );
  }

  /** Gives the changes with which to store the message. */
  async note(job: Job, changes: Meta | undefined, whereabouts: Whereabouts): Promise<Meta> {
    const noted = { ...changes, hasTrail: true };
    job.trail ??= this.#trails?.open(job.envelope, job.mayHaveEarlierTrail);
    await job.trail?.noteMove(amend(job.envelope, noted), whereabouts);
    return noted;
  }

  async read(job: Job): Promise<Trail> {
    const { envelope } = job;
    if (!this.mayHaveOne(job)) return describeTrail(undefined, envelope);
    await job.trail?.written();
    return describeTrail(await this.#trails?.read(envelope).catch(() => undefined), envelope);
  }

  async remove(job: Job): Promise<void> {
    if (!this.mayHaveOne(job)) return;
    await job.trail?.written();
    await this.#trails?.remove(job.envelope);
  }
}
