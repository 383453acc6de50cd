import type { Command } from 'commander';
import { succeed } from './terminal.js';

async function run(): Promise<void> {
  const { formats } = await import('../formats/registry.js');
  const { describeRange } = await import('../coding/params.js');
  const result = { ok: true as const, formats: formats() };
  const column = 2 + Math.max(...result.formats.map(({ name }) => name.length));
  const lines = result.formats.flatMap(({ name, summary, params }) => [
    name.padEnd(column) + summary,
    ...Object.entries(params).map(
      ([key, spec]) => `${' '.repeat(column + 2)}${key} (${describeRange(spec)}): ${spec.summary}`,
    ),
  ]);
  succeed(result, lines);
}

export function addFormats(program: Command): void {
  program.command('formats').description('list the formats and their parameters').action(run);
}
