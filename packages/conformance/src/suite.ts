import { backendCases } from './backend/required.ts';
import { byIdCases } from './backend/by-id.ts';
import { claimCases } from './backend/claims.ts';
import { addingCases } from './api/adding.ts';
import { consumerCases } from './api/consumer.ts';
import { deadLetterCases } from './api/dead-letters.ts';
import { hookCases } from './api/hooks.ts';
import { recoveryCases } from './api/recovery.ts';
import { retryCases } from './api/retries.ts';
import { abilitiesOf, Trial, type Case, type ConformanceTarget } from './trial.ts';

export interface ConformanceCase {
  readonly name: string;
  /** Rejects if the target fails. Cases use queues of their own, and may run at the same time. */
  readonly run: () => Promise<void>;
}

const GROUPS: Record<string, readonly Case[]> = {
  backend: backendCases,
  'backend by id': byIdCases,
  'backend claims': claimCases,
  adding: addingCases,
  retries: retryCases,
  'dead letters': deadLetterCases,
  consumer: consumerCases,
  recovery: recoveryCases,
  hooks: hookCases,
};

/** The cases that a backend must pass, given the abilities that it declares. For any test runner. */
export function conformanceCases(target: ConformanceTarget): ConformanceCase[] {
  const abilities = abilitiesOf(target);
  return Object.entries(GROUPS).flatMap(([group, cases]) =>
    cases
      .filter(({ when }) => when?.(abilities) ?? true)
      .map(({ name, run }) => ({
        name: `${group}: ${name}`,
        run: async () => {
          const trial = new Trial(target);
          try {
            await run(trial);
          } finally {
            await trial.end();
          }
        },
      })),
  );
}
