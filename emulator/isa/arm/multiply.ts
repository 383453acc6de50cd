/** Multiplication and division. None of it takes SP or PC. */
import type { InstructionKind, Operation } from '../instruction.js';
import { anySpOrPc, namesOf, setFlags, unpredictableIf } from './registers.js';

function onRegisters(
  name: string,
  kind: InstructionKind,
  registers: number[],
  execute: Operation['execute'],
): Operation {
  return unpredictableIf(anySpOrPc(...registers), { text: `${name} ${namesOf(...registers)}`, kind, execute });
}

export function multiply(setsFlags: boolean, d: number, n: number, m: number): Operation {
  return onRegisters(setsFlags ? 'muls' : 'mul', 'multiply', [d, n, m], (cpu) => {
    const result = cpu.get(n).multiply(cpu.get(m));
    if (setsFlags) setFlags(cpu, { result });
    cpu.set(d, result);
  });
}

export function multiplyAccumulate(name: 'mla' | 'mls', d: number, n: number, m: number, a: number): Operation {
  return onRegisters(name, 'multiplyAccumulate', [d, n, m, a], (cpu) => {
    const product = cpu.get(n).multiply(cpu.get(m));
    cpu.set(d, name === 'mla' ? cpu.get(a).add(product) : cpu.get(a).subtract(product));
  });
}

type LongName = 'smull' | 'umull' | 'smlal' | 'umlal';

export function multiplyLong(name: LongName, low: number, high: number, n: number, m: number): Operation {
  const signed = name.startsWith('s');
  const accumulates = name.endsWith('lal');
  const kind = accumulates ? 'multiplyLongAccumulate' : 'multiplyLong';
  const operation = onRegisters(name, kind, [low, high, n, m], (cpu) => {
    const productLow = cpu.get(n).multiply(cpu.get(m));
    const productHigh = cpu.get(n).multiplyHigh(cpu.get(m), { left: signed, right: signed });
    const [oldLow, oldHigh] = accumulates ? [cpu.get(low), cpu.get(high)] : [0, 0];
    cpu.set(low, productLow.add(oldLow));
    cpu.set(high, productHigh.add(oldHigh, productLow.carryOfAdding(oldLow)));
  });
  return unpredictableIf(low === high, operation);
}

/** Unless CCR makes division by zero a fault, its quotient is 0. */
export function divide(name: 'sdiv' | 'udiv', d: number, n: number, m: number): Operation {
  const operation = onRegisters(name, 'divide', [d, n, m], (cpu) =>
    cpu.set(d, cpu.get(n).divide(cpu.get(m), name === 'sdiv', 0)),
  );
  return { ...operation, signal: 'zeroDivisor', timedBy: { register: m } };
}
