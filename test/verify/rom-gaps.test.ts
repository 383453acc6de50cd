import { describe, expect, it } from 'vitest';
import { verifyImage } from '../../src/verify/verify-image.js';
import { failureOf } from '../support/images.js';
import { apply, branchOn, finish, imageOf, jumpTo, SOC, targetOf } from './straight-line.js';

describe.each([8, 4000])('an image with %i more bytes behind a gap', (size) => {
  function run(start) {
    const image = imageOf(start, apply(['101']), finish());
    image.segments.push({ address: 0x402, bytes: new Uint8Array(size) });
    return verifyImage({ image, soc: SOC, targets: [targetOf(['101'])] });
  }

  it.each([0, 0x404])('may branch on the loaded word at %i', async (address) => {
    expect((await run(branchOn(address))).captures).toBe(1);
  });

  it.each([0x200, 0x400])('may not branch on the word at %i, which it does not load whole', async (address) => {
    expect((await failureOf(run(branchOn(address)))).code).toBe('uninitialised-read');
  });

  it('may not run into the gap', async () => {
    expect((await failureOf(run(jumpTo(0x200)))).message).toContain('0x00000200, in a gap');
  });
});
