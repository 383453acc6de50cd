/** Runs a build's testbench as a user would. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

/** `verdicts` are its lines that start with PASS or FAIL. */
export function makeSim(out, settings = {}) {
  const args = ['-s', '-C', join(out, 'sim'), ...Object.entries(settings).map(([name, value]) => `${name}=${value}`)];
  const { status, stdout, stderr } = spawnSync('make', args, { encoding: 'utf8', timeout: 280_000 });
  return { status, stdout, stderr, verdicts: stdout.match(/^(PASS|FAIL).*/gm) ?? [] };
}

const verdictLike = (pattern) => ({ asymmetricMatch: (line) => pattern.test(line), toString: () => String(pattern) });

export const PASSES = { status: 0, stderr: '', verdicts: [verdictLike(/^PASS: /)] };
export const failsWith = (pattern, runs = 1) => ({ status: 2, verdicts: Array(runs).fill(verdictLike(pattern)) });
export const WRONG_SIGNATURE = /^FAIL: the signature is wrong \(RESULT 2\)/;
export const WRONG_RESPONSES = /^FAIL: the (responses are|signature is) wrong/;
