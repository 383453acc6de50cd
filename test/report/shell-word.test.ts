import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { shellWord } from '../../src/report/shell-word.js';

const WORDS = [
  'a.stil',
  '',
  "it's $HOME",
  '~/*',
  'a\tb',
  '-\t%s\\n',
  '\x1b[2J\x85é',
  'a\nb',
  'end\n\n',
  '\t7"`id`\'!)',
];

it.each(['sh', 'bash'])('gives words that %s reads back', (shell) => {
  const command = `printf '%s\\0' ${WORDS.map(shellWord).join(' ')}`;
  expect(command.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  expect(execFileSync(shell, ['-c', command], { encoding: 'utf8' }).split('\0').slice(0, -1)).toEqual(WORDS);
});
