// Runs the function that `Program.run` passes as text.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as taskq from 'taskq';

function emit(event) {
  for (let rest = Buffer.from(`${JSON.stringify(event)}\n`); rest.length > 0;) {
    try {
      rest = rest.subarray(writeSync(1, rest));
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
    }
  }
}

const [source, data] = process.argv.slice(2);
// tsx wraps functions in a helper that keeps their names.
const program = new Function('__name', `return ${source}`)((named) => named);
await program({
  ...taskq,
  data: JSON.parse(data),
  emit,
  sleep,
  go: () => once(process.stdin.resume(), 'end'),
  load: (specifier) => import(specifier),
});
