/** A flag that takes one value keeps the last, so that a script can override its own defaults. The user is told. */
import type { Command, Option } from 'commander';
import { collect } from './pack-flags.js';
import { addCommandNote } from './terminal.js';

const isRepeatable = ({ parseArg, description }: Option): boolean =>
  parseArg === collect || description.includes('(repeatable)');

export function noteRepeatedFlags(command: Command): void {
  for (const option of command.options.filter((found) => found.required && !isRepeatable(found))) {
    const values: string[] = [];
    command.on(`option:${option.name()}`, (value: string) => values.push(value));
    command.hook('preAction', () => {
      if (values.length < 2) return;
      addCommandNote(`${option.long} is given ${values.length} times, and only the last counts: ${values.at(-1)}`);
    });
  }
}
