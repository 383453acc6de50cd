import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { commandPath } from '../support/command.js';
import { describeWith } from '../support/needs.js';
import { projectCopy } from '../support/project-copy.js';
import { PAGES, pageText } from './pages.js';

const blocksOf = (page, language) =>
  [...pageText(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(([, text]) => text);

/** CI runs the project's own npm commands itself, and the install test covers the rest. */
const commandsOf = (page) =>
  blocksOf(page, 'sh')
    .flatMap((block) => block.replaceAll('\\\n', '').split(/\n| && /))
    .filter((line) => line !== '' && !/^(npm|npx tsx) /.test(line));

describeWith(
  ['make', 'cmake', 'riscv64-unknown-elf-gcc', 'clang', 'ld.lld', 'arm-none-eabi-gcc', 'iverilog', 'yosys'],
  'the commands in the docs',
  () => {
    it.each(PAGES.filter((page) => commandsOf(page).length > 0))('run as written in %s', (page) => {
      const cwd = projectCopy();
      for (const line of commandsOf(page)) {
        const command = line.replace('npx scanpack', `"${process.execPath}" "${commandPath}"`);
        const { status, stdout, stderr } = spawnSync('sh', ['-c', command], { cwd, encoding: 'utf8' });
        if (/^make .*# fails/.test(line))
          expect([status, stdout], line).toEqual([2, expect.stringMatching(/^FAIL: /m)]);
        else expect(status, `${line}\n${stdout}${stderr}`).toBe(/# fails/.test(line) ? 1 : 0);
      }
    });

    it("include the library's example", () => {
      const [input] = blocksOf('docs/commands.md', 'js');
      const run = spawnSync(process.execPath, ['--input-type=module'], { cwd: projectCopy(), input, encoding: 'utf8' });
      expect(run).toMatchObject({ stderr: '', stdout: expect.stringMatching(/^\d+ \d+\n$/) });
    });
  },
);
