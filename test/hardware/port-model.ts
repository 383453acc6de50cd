/** What port_bench.v must print: timing and refusals from the emulator's port, and the signature worked out bit by bit. */
import { ScanPort } from '../../emulator/devices/scan-port.js';
import { FirmwareFault } from '../../emulator/faults.js';
import { PortRegister } from '../../src/chip/scan-port.js';

/** The bench's chains, as queues with the scan-out end first. */
function benchCore({ kind, chainLengths }, outputs) {
  let chains = chainLengths.map((length) => Array(length).fill(undefined));
  let signature = 0xffffffff;
  let absorbing = false;
  let slice = [];
  let turn = 0;
  const absorb = (bit) => {
    signature = ((signature >>> 1) ^ ((signature ^ bit) & 1 ? 0xedb88320 : 0)) >>> 0;
  };
  const push = (chain, bit) => {
    chains[chain].push(bit);
    const out = chains[chain].shift();
    if (absorbing) absorb(out);
  };
  return {
    shift(word, width) {
      const bits = Array.from({ length: width }, (_, bit) => (word >>> bit) & 1);
      if (kind === 'serializers') {
        for (const bit of bits) push(turn % chains.length, bit);
        turn++;
        return;
      }
      for (slice.push(...bits); slice.length >= chains.length; ) {
        for (const [chain, bit] of slice.splice(0, chains.length).entries()) push(chain, bit);
      }
    },
    capture() {
      for (let output = 0; output < outputs; output++) absorb(chains[output % chains.length][0] ^ (output & 1));
      chains = chains.map((cells) => cells.map((cell) => cell ^ 1));
      [absorbing, slice, turn] = [true, [], 0];
    },
    read: (offset) => (offset === PortRegister.SIGNATURE ? signature : undefined),
    write(offset) {
      if (offset === PortRegister.CLEAR) signature = 0xffffffff;
      return offset === PortRegister.CLEAR;
    },
  };
}

/** Gives the function that makes an access `gap` cycles after the one before, and says how it ends. */
export function portModel(settings, outputs) {
  const now = { pc: 0, cycle: 0, siteOf: () => undefined };
  const port = new ScanPort({ ...settings, address: 0, onCapture() {}, responses: benchCore(settings, outputs) }, now);
  let fed = 0;
  let result: number | undefined;

  function read(offset) {
    if (offset === PortRegister.FEED) return fed;
    // The hardware's MISR is a register, so it shows the last bit a cycle after the emulator's does.
    if (offset === PortRegister.SIGNATURE && now.cycle <= port.idleAt) {
      if (settings.handshake === 'poll') throw new FirmwareFault('bad-access', 'busy');
      now.cycle = port.idleAt + 1;
    }
    return port.read(offset);
  }

  function write(offset, value, strobes) {
    if (strobes !== 15) throw new FirmwareFault('bad-access', 'not a whole word');
    port.awaitTurn(offset);
    if (offset === PortRegister.RESULT) result = value;
    else port.write(offset, value, 0);
  }

  return (access) => {
    now.cycle += access.gap + 2;
    fed += access.feeds;
    const pins = { done: Number(result !== undefined), pass: Number(result === 1) };
    try {
      const value = access.write ? write(access.offset, access.value, access.strobes) : read(access.offset);
      return { cycle: now.cycle, refused: 0, value, ...pins };
    } catch (fault) {
      if (!(fault instanceof FirmwareFault)) throw fault;
      return { cycle: now.cycle, refused: 1, value: undefined, ...pins };
    }
  };
}
