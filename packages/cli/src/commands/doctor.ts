import type { Factory, Finding } from '@taskq/connect';
import { diagnose, messageOf, printable } from '@taskq/core/internal';
import type { Command } from 'commander';
import { counted } from '../output.ts';
import { examples, withSession } from '../session.ts';

const OWN_QUEUE = 'taskq-doctor';
const ORDER: Finding['status'][] = ['ok', 'unchecked', 'repaired', 'warning', 'problem'];

interface Options {
  roundTrip?: boolean;
  repair?: boolean;
}

export function doctorCommand(program: Command): void {
  program
    .command('doctor [queues...]')
    .description('check how a deployment is set up, and say what to change')
    .option('--round-trip', `also send a message through the queue ${OWN_QUEUE}`)
    .option('--repair', 'migrate, wake overdue workflows, and list stray messages again')
    .addHelpText('after', examples('doctor', 'doctor emails --round-trip'))
    .action(async (queues: string[], { roundTrip, repair = false }: Options, command: Command) => {
      const findings: Finding[] = [];
      // The warnings that a factory logs are among the findings.
      const mode = { isQuiet: true, isReadOnly: !repair };
      await withSession(
        command,
        async ({ factory }) => void findings.push(...(await diagnose(factory, { queues, repair }))),
        mode,
      );
      await withSession(
        command,
        async ({ factory, print }) => {
          const canWrite = !findings.some(
            ({ check, status }) => check === 'migrations' && status === 'problem',
          );
          if (roundTrip && canWrite) findings.push(await tryRoundTrip(factory));
          const shown = distinct(findings).filter(
            ({ check, status }) =>
              !(roundTrip && check === 'IAM actions' && status === 'unchecked'),
          );
          const problems = shown.filter(({ status }) => status === 'problem').length;
          print({ ok: problems === 0, findings: shown }, report(shown, problems));
          if (problems > 0) process.exitCode = 1;
        },
        { isQuiet: true },
      );
    });
}

/** Takes a message through all that a worker does: add, receive, renew, bury and delete. */
async function tryRoundTrip(factory: Factory): Promise<Finding> {
  const check = 'round trip';
  try {
    const queue = factory.registerQueue({ name: OWN_QUEUE, metrics: false, addTimeout: '5s' });
    await queue.add('check');
    const [message] = await queue.reserve(1, { wait: '10s' });
    if (!message) throw new Error('The message was added, and did not arrive within 10 s');
    await message.extend();
    await message.reject(new Error('A check by taskq doctor'));
    await queue.dead.delete('all');
    return {
      check,
      status: 'ok',
      message: `A message went through the queue ${OWN_QUEUE} and its dead letters`,
    };
  } catch (error) {
    return { check, status: 'problem', message: messageOf(error) };
  }
}

/** Each once, with the worst last. An "ok" of one queue is left out if another fails that check. */
function distinct(findings: readonly Finding[]): Finding[] {
  const failed = new Set(
    findings.filter(({ status }) => status === 'problem').map(({ check }) => check),
  );
  const kept = findings.filter(({ check, status }) => status !== 'ok' || !failed.has(check));
  return [...new Map(kept.map((each) => [each.check + each.message, each])).values()].sort(
    (a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status),
  );
}

function report(findings: readonly Finding[], problems: number): string {
  const lines = findings.map(({ check, status, message }) =>
    printable(`${status.padEnd(9)}  ${check}: ${message}`),
  );
  return `${lines.join('\n')}\n\n${problems > 0 ? `Found ${counted(problems, 'problem')}` : 'All is well'}`;
}
