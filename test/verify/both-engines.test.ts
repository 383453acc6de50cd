import { expect, it } from 'vitest';
import { PortRegister } from '../../src/chip/scan-port.js';
import { verifyImage } from '../../src/verify/verify-image.js';
import { unicorn } from '../emulator/needs.js';
import { failureOf } from '../support/images.js';
import { describeWith } from '../support/needs.js';
import { apply, capture, copyRegister, finish, imageOf, SOC, targetOf } from './straight-line.js';

/** Shifts what SIGNATURE reads as, which is how a test makes the two runs differ. */
function verifyWithSignatures(cube, signatures) {
  const responses = () => {
    const signature = signatures.shift();
    return { shift() {}, capture() {}, read: () => signature, write: () => false };
  };
  const image = imageOf(copyRegister(PortRegister.SIGNATURE, PortRegister.DATA), capture(), finish());
  return verifyImage({ image, soc: SOC, targets: [targetOf([cube], { responses })], engine: 'both' });
}

describeWith([unicorn], 'a verification with Unicorn', () => {
  it('gives the same verdict and the same failure as the built-in engine', async () => {
    const verify = (engine, bits) =>
      verifyImage({ image: imageOf(apply([bits]), finish()), soc: SOC, targets: [targetOf(['1X0'])], engine });
    expect(await verify('unicorn', '110')).toEqual(await verify('builtin', '110'));
    expect(await verify('both', '110')).toEqual(await verify('builtin', '110'));
    expect(await failureOf(verify('unicorn', '111'))).toEqual(await failureOf(verify('builtin', '111')));
  });

  it('passes with both engines only if they apply the same bits, those that no cube cares about too', async () => {
    expect((await verifyWithSignatures('XX', [0, 0])).captures).toBe(1);
    expect(await failureOf(verifyWithSignatures('XX', [0, 2 ** 31]))).toMatchObject({
      code: 'engine-mismatch',
      message: 'the engines applied different bits in capture 0',
    });
  });

  it('reports a check that fails on Unicorn alone as a mismatch of the engines', async () => {
    expect(await failureOf(verifyWithSignatures('X0', [0, 2 ** 31]))).toMatchObject({
      code: 'engine-mismatch',
      message: expect.stringContaining('care-bit-mismatch: vector 0, chain 0, cell 1'),
    });
  });
});
