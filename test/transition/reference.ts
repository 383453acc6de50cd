/** Random sequential circuits, and a plain two-valued simulation of a launch and a capture that shares no code with ours. */
import { Random } from '../../src/base/random.js';

const GATES = {
  AND: (a, b) => a & b,
  NAND: (a, b) => 1 - (a & b),
  OR: (a, b) => a | b,
  NOR: (a, b) => 1 - (a | b),
  XOR: (a, b) => a ^ b,
  NOT: (a) => 1 - a,
};

export function randomCircuit(seed, { inputs: inputCount = 2, flops: flopCount = 3, gates: gateCount = 14 } = {}) {
  const random = new Random(seed);
  const named = (stem, count) => Array.from({ length: count }, (_, at) => `${stem}${at}`);
  const [inputs, flops] = [named('i', inputCount), named('q', flopCount)];
  const nets = [...inputs, ...flops];
  const gates = named('g', gateCount).map((name) => {
    const kind = Object.keys(GATES)[random.below(6)];
    const reads = Array.from({ length: kind === 'NOT' ? 1 : 2 }, () => nets[random.below(nets.length)]);
    nets.push(name);
    return { name, kind, reads };
  });
  const [output, ...next] = nets.slice(-1 - flopCount);
  const text = [
    ...inputs.map((name) => `INPUT(${name})`),
    `OUTPUT(${output})`,
    ...flops.map((name, at) => `${name} = DFF(${next[at]})`),
    ...gates.map(({ name, kind, reads }) => `${name} = ${kind}(${reads.join(', ')})`),
  ].join('\n');
  return { text, inputs, flops, gates, nets, output, next };
}

function settle({ inputs, flops, gates }, levels, states, slow = (_, value) => value) {
  const values = {};
  for (const [at, name] of inputs.entries()) values[name] = slow(name, levels[at]);
  for (const [at, name] of flops.entries()) values[name] = slow(name, states[at]);
  for (const { name, kind, reads } of gates) values[name] = slow(name, GATES[kind](...reads.map((net) => values[net])));
  return values;
}

/** The `NET/rise` and `NET/fall` that a row of cube text detects, with the columns of docs/delay-faults.md. */
export function detectedBy(circuit, row, { launch, atSpeedPins, enhanced }) {
  const { inputs, flops, next, output, nets } = circuit;
  const bits = [...row].map(Number);
  const [levels, states] = [bits.splice(0, inputs.length), bits.splice(0, flops.length)];
  const laterLevels = atSpeedPins ? bits.splice(0, inputs.length) : levels;
  const before = settle(circuit, levels, states);
  const launched = flops.map((name, at) => {
    if (launch === 'shift') return states[at + 1] ?? bits.shift();
    return (enhanced ?? (launch === 'enhanced' ? flops : [])).includes(name) ? bits.shift() : before[next[at]];
  });
  const respond = (slow) => {
    const after = settle(circuit, laterLevels, launched, slow);
    return [...next, ...(atSpeedPins ? [output] : [])].map((net) => after[net]).join();
  };
  const good = respond(undefined);
  return nets.flatMap((net) =>
    ['rise', 'fall'].flatMap((way, from) =>
      respond((name, value) => (name === net && before[net] === from ? from : value)) === good ? [] : `${net}/${way}`,
    ),
  );
}
