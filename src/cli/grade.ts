import type { Command } from 'commander';
import { addFaultFlags, type FaultFlags, faultOptionsFromFlags } from './fault-flags.js';
import { addDesignFlags, type DesignFlags, designOptionsFromFlags } from './netlist-flags.js';
import { addIncludeFlag } from './pack-flags.js';
import { withProgressBar } from './progress-bar.js';
import { succeed } from './terminal.js';

interface GradeFlags extends DesignFlags, FaultFlags {
  includeFolder?: string[];
}

async function run(patterns: string, flags: GradeFlags): Promise<void> {
  const { grade } = await import('../pipeline/grade.js');
  const { gradeSummary } = await import('../report/grade-summary.js');
  const options = {
    ...designOptionsFromFlags(flags),
    ...faultOptionsFromFlags(flags),
    includeFolders: flags.includeFolder,
  };
  const result = await withProgressBar((progress) => grade(patterns, { ...options, ...progress }));
  succeed(result, gradeSummary(result));
}

export function addGrade(program: Command): void {
  const command = program
    .command('grade')
    .description('find the fault coverage of a set of patterns')
    .argument('<patterns>', 'a pattern file, or - for standard input');
  addIncludeFlag(addFaultFlags(addDesignFlags(command))).action(run);
}
