import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import type { Command } from 'commander';
import { readText } from './input/text.ts';

/** Sets the variables of `--env-file` that are not set already, and the options that go by them. */
export function applyEnvFile(program: Command): void {
  const { envFile } = program.opts<{ envFile?: string }>();
  if (envFile === undefined) return;
  const variables = parseEnv(readText(readFileSync(envFile), undefined)) as Record<string, string>;
  for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;

  for (const command of [program, ...program.commands]) {
    for (const option of command.options) {
      const [name, value] = [option.attributeName(), option.envVar && process.env[option.envVar]];
      if (value && command.getOptionValue(name) === undefined)
        command.setOptionValueWithSource(name, value, 'env');
    }
  }
}
