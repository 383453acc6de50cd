import { execSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scanpack } from '../support/command.js';
import { describeWith } from '../support/needs.js';
import { projectCopy } from '../support/project-copy.js';

const NETLIST = 'examples/self-test/core.v';
const GENERATED = /^written to/m;

function project() {
  const cwd = projectCopy();
  const run = (command) => execSync(`${command} 2>&1`, { cwd, encoding: 'utf8' });
  return { cwd, run, append: (file, text) => appendFileSync(join(cwd, file), text) };
}

/** Three tests pass with `handler` interrupting the decoder, and a fault fails. */
function expectJudged(cwd, folder, image, handler) {
  const verify = (...flags) => scanpack(['verify', folder, '--image', image, '--netlist', NETLIST, ...flags], { cwd });
  const good = verify('--trace', 'run.trace');
  expect([good.status, good.stderr]).toEqual([0, expect.stringContaining('runs the test 3 times')]);
  expect(readFileSync(join(cwd, 'run.trace'), 'utf8')).toMatch(new RegExp(`decode_linear.*\n(.*\n)?.*${handler}`));
  const bad = verify('--inject', 'at_period/0');
  expect([bad.status, bad.stderr]).toEqual([1, expect.stringContaining('wrote 2 to RESULT')]);
}

describeWith(
  ['cmake', 'make', 'arm-none-eabi-gcc', 'riscv64-unknown-elf-gcc', 'iverilog'],
  'the example product',
  () => {
    it('for Cortex-M3 passes, also on the Verilog of the port, and follows its inputs', () => {
      const { cwd, run, append } = project();
      expect(run('cmake -S examples/cortex-m3-cmake -B b') + run('cmake --build b')).not.toMatch(/warning/i);
      expectJudged(cwd, 'b/selftest', 'b/product.elf', 'on_tick');

      scanpack('verify b/selftest --image b/product.elf --trace port.trace --trace-of port'.split(' '), { cwd });
      run('iverilog -o replay -y hardware -y examples/self-test/rtl examples/self-test/replay.v');
      expect(run('vvp -n replay +trace=port.trace')).toMatch(/PASS/);

      append('examples/cortex-m3-cmake/CMakeLists.txt', '\n');
      expect(run('cmake --build b')).not.toMatch(GENERATED);
      append(NETLIST, '\n');
      const same = run('cmake --build b');
      expect([GENERATED.test(same), /Building/.test(same)]).toEqual([true, false]);
      append('examples/self-test/patterns.txt', `${'1'.repeat(64)}\n`);
      expect(run('cmake --build b')).toMatch(/Building C object.*payload/);
    });

    it('for RISC-V passes, and follows its inputs', () => {
      const { cwd, run, append } = project();
      const [make, built] = ['make -C examples/riscv-make', 'examples/riscv-make/build'];
      expect(run(make)).not.toMatch(/warning/i);
      expectJudged(cwd, `${built}/selftest`, `${built}/product.elf`, '(on_timer|0x0010001c)');

      expect(run(make)).not.toMatch(GENERATED);
      append(NETLIST, '\n');
      const same = run(make);
      expect([GENERATED.test(same), /gcc/.test(same)]).toEqual([true, false]);
    });
  },
);
