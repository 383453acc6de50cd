/** A compactor behind chains that do not shift as they should. */

import type { ResponseUnit } from '../../emulator/machine.js';
import { ScanpackError } from '../base/errors.js';
import { PortRegister } from '../chip/scan-port.js';
import type { BrokenChains } from '../faults/shift/broken-chains.js';
import type { Compactor } from './compactor.js';
import { portClocks } from './port-clocks.js';
import type { ScanOutShape } from './scan-out.js';

export function brokenShiftUnit(compactor: Compactor, shape: ScanOutShape, forward: BrokenChains): ResponseUnit {
  let chains = forward;
  /** By chain: the bits that the present write shifts out, until the compactor has taken them. */
  const left = shape.chainLengths.map((): number[] => []);
  const restart = (): ReturnType<typeof portClocks> =>
    portClocks(shape, (first, bits) => {
      for (const [at, bit] of chains.clock(first, bits).entries()) left[first + at].push(bit);
    });
  let write = restart();
  const leaving = (chain: number): number => (left[chain].shift() as number) ^ Number(shape.inverting[chain] ?? false);
  const unit = compactor.unit({ ...shape, leaving }, () => {
    write = restart();
    const { captured, outputs } = chains.capture();
    return [{ unload: captured, outputs }, 0];
  });
  return {
    ...unit,
    write(offset, value) {
      if (offset === PortRegister.JOIN) {
        const cause = 'a fault in the shift cannot be injected into joined chains\n  inject it in the testbench';
        throw new ScanpackError('unsupported', cause);
      }
      if (offset === PortRegister.DIRECTION && (value === 1) === (chains === forward)) chains = chains.turned();
      return unit.write(offset, value);
    },
    shift(word, width) {
      write({ word, width });
      unit.shift(word, width);
      for (const bits of left) bits.length = 0;
    },
  };
}
