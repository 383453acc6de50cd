/**
 * What compiled code works with: the engine's services, and loads and stores that need the engine only when an access
 * is anything but plain.
 *
 * Nothing about a machine's addresses or sizes is compiled in, so compiled code serves every machine alike.
 */

import { Mark, STATE_BYTES } from '../bus/memories.js';
import type { WordExpression } from '../isa/expression.js';
import type { AccessSize } from '../isa/instruction.js';
import { compileQueuedWrite } from './data-queue.js';
import { FunctionBuilder } from './function-builder.js';
import { Slot } from './state.js';
import { compileModule, type FunctionBody, type Signature } from './wasm-module.js';

/** Every call starts with its PC, and the cycles and instructions since the start of its block. */
const POSITION = 3;
const takes = (parameters: number, returns = false): Signature => ({ parameters: POSITION + parameters, returns });

/** The engine's functions, which a region imports. */
export const SERVICES = {
  /** address, aligned, size */
  load: takes(3, true),
  /** address, aligned, value, unset, size */
  store: takes(5),
  /** the failure's number, its detail */
  fail: takes(2),
  /** pointer, kind of move */
  moveStack: takes(2),
  /** instructions in the loop */
  spin: takes(1),
  /** which count, 1 for the high half */
  count: takes(2, true),
  /** which signal */
  signal: takes(1),
  retire: takes(0),
};

export type Services = Record<keyof typeof SERVICES, (...operands: number[]) => unknown>;

/** What a block can call, in the order of a region's functions. */
export const RUNTIME = {
  ...SERVICES,
  ...{ load1: takes(2, true), load2: takes(2, true), load4: takes(2, true) },
  ...{ store1: takes(4), store2: takes(4), store4: takes(4) },
};

const NAMES = Object.keys(RUNTIME);
export const indexOf = (name: keyof typeof RUNTIME): number => NAMES.indexOf(name);

const SIZES = [1, 2, 4] as const;

const MAIN_RAM = { address: Slot.ramAddress, size: Slot.ramSize, waitStates: Slot.ramWaitStates };
const OTHER_RAM = { address: Slot.otherAddress, size: Slot.otherSize, waitStates: Slot.otherWaitStates };

/** Runs `body` for an aligned access to RAM bytes that all bear `mark`. */
function inPlainRam(
  code: FunctionBuilder,
  ram: typeof MAIN_RAM,
  size: AccessSize,
  mark: number,
  body: (offset: WordExpression) => void,
): void {
  const address = code.parameters[POSITION];
  const within = address.subtract(code.load(ram.address));
  code.when(within.below(code.load(ram.size)), () => {
    const offset = ram === MAIN_RAM ? within : within.add(code.load(Slot.otherOffset));
    const wanted = mark * (0x01010101 >>> (32 - 8 * size));
    const missing = code.load(code.load(Slot.marksStart).add(offset), 0, size).not().and(wanted);
    code.when(missing.or(address.and(size - 1)).equals(0), () => {
      code.increase(Slot.cycles, code.load(ram.waitStates));
      body(offset);
    });
  });
}

function loadFunction(size: AccessSize): FunctionBody {
  const code = new FunctionBuilder(RUNTIME.load1);
  const load = (offset: WordExpression): void => {
    code.store(Slot.loadedUnset, code.load(code.load(Slot.unsetStart).add(offset), 0, size));
    code.return(code.load(offset, STATE_BYTES, size));
  };
  inPlainRam(code, MAIN_RAM, size, Mark.READABLE, load);
  const address = code.parameters[POSITION];
  const offset = address.subtract(code.load(Slot.romAddress));
  code.when(offset.below(code.load(Slot.romWordBytes)).and(address.and(size - 1).equals(0)), () => {
    code.increase(Slot.cycles, code.load(Slot.romWaitStates));
    code.store(Slot.loadedUnset, 0);
    code.return(code.load(code.load(Slot.romStart).add(offset), 0, size));
  });
  inPlainRam(code, OTHER_RAM, size, Mark.READABLE, load);
  code.call(indexOf('load'), ...code.parameters, size);
  code.return();
  return code.finish();
}

function storeFunction(size: AccessSize): FunctionBody {
  const code = new FunctionBuilder(RUNTIME.store1);
  const [pc, cycles, , address, , value, unset] = code.parameters;
  const store = (offset: WordExpression): void => {
    code.store(offset, value, STATE_BYTES, size);
    code.store(code.load(Slot.unsetStart).add(offset), unset, 0, size);
    code.return();
  };
  inPlainRam(code, MAIN_RAM, size, Mark.WRITABLE, store);
  if (size === 4) compileQueuedWrite(code, { pc, cycles, address, value, unset });
  inPlainRam(code, OTHER_RAM, size, Mark.WRITABLE, store);
  code.call(indexOf('store'), ...code.parameters, size);
  code.return();
  return code.finish();
}

/** Each region has its own copy of these, since a call to another module costs more than a plain access does. */
export const ACCESSES = [...SIZES.map(loadFunction), ...SIZES.map(storeFunction)];

/** A module that imports JavaScript has glue compiled for it. Through these, only this module does. */
function forwarder([name, signature]: [string, Signature], index: number): FunctionBody {
  const code = new FunctionBuilder(signature);
  code.call(index, ...code.parameters);
  code.return();
  return code.finish(name);
}

let runtimeModule: WebAssembly.Module | undefined;

/** Gives the imports for a machine's regions. */
export function linkRuntime(memory: WebAssembly.Memory, services: Services): WebAssembly.Imports {
  runtimeModule ??= compileModule(SERVICES, Object.entries(SERVICES).map(forwarder));
  const { exports } = new WebAssembly.Instance(runtimeModule, { env: { ...services, memory } });
  return { env: { ...exports, memory } };
}
