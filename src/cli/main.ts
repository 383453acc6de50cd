#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
/** The `scanpack` command. Each subcommand loads the library only when it runs, so that `--help` is quick. */
import { ScanpackError } from '../base/errors.js';
import { runOperation } from '../base/operation.js';
import { VERSION } from '../base/version.js';
import { addAtpg } from './atpg.js';
import { addBuild } from './build.js';
import { addConvert } from './convert.js';
import { addFormats } from './formats.js';
import { addGrade } from './grade.js';
import { addInit } from './init.js';
import { addInsert } from './insert.js';
import { addInspect } from './inspect.js';
import { addPack } from './pack.js';
import { relaunchIfLimited } from './relaunch.js';
import { noteRepeatedFlags } from './repeated-flags.js';
import { addSize } from './size.js';
import { fail, handleInterrupts } from './terminal.js';
import { addUnpack } from './unpack.js';
import { addVerify } from './verify.js';

const program = new Command('scanpack')
  .description('Compress scan test patterns into self-test firmware, and prove it in an emulated CPU.')
  .version(VERSION)
  .option('--json', 'print the result, or the failure, as one JSON object')
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ outputError: () => {} })
  .exitOverride();

for (const add of [
  addInsert,
  addBuild,
  addVerify,
  addSize,
  addAtpg,
  addGrade,
  addPack,
  addUnpack,
  addInspect,
  addConvert,
  addFormats,
  addInit,
])
  add(program);
for (const command of program.commands) noteRepeatedFlags(command);

function usageError({ code, message }: CommanderError): ScanpackError {
  if (code === 'commander.help') return new ScanpackError('usage', 'name a command');
  return new ScanpackError('usage', message.replace(/^error: /, '').replaceAll('\n', '\n  '));
}

try {
  if (!(await relaunchIfLimited())) {
    handleInterrupts();
    await runOperation(() => program.parseAsync());
  }
} catch (error) {
  if (!(error instanceof CommanderError)) fail(error);
  else if (error.exitCode !== 0) fail(usageError(error));
}
