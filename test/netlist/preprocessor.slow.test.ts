import { expect, it } from 'vitest';
import { circuitOf } from '../support/netlists.js';

const doubling = (count, first) =>
  `\`define M0 ${first}\n${Array.from({ length: count }, (_, at) => `\`define M${at + 1} \`M${at} \`M${at}\n`).join('')}\`M${count}`;

it.each([
  [doubling(40, ''), 42, /more than 65,536 macros within one use/],
  [doubling(14, 'x'.repeat(2 ** 20)), 16, /more than 268,435,456 bytes/],
])('refuses macros that multiply past a limit: case %#', async (text, line, message) => {
  await expect(circuitOf(text)).rejects.toMatchObject({ message: expect.stringMatching(message), location: { line } });
});
