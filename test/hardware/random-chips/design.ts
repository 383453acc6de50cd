/** Small random scan designs, of which some have one thing wrong. */
import { chance, pick } from './choices.js';
import { randomPart } from './parts.js';

const numbered = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);

/** Each spoils a design after its patterns are written. Plain cubes state no chains, so some do them no harm. */
const FLAWS = {
  'two cells swapped'(random, { chains }) {
    const places = chains.flatMap(({ cells }) => cells.map((_, at) => [cells, at]));
    const [[cells, at], [others, other]] = [pick(random, places), pick(random, places)];
    [cells[at], others[other]] = [others[other], cells[at]];
  },
  'an inverter more'(random, design) {
    const cell = anyCell(random, design);
    cell.passesInverse = !cell.passesInverse;
  },
  'a cell moved to another chain'(random, { chains }) {
    const from = pick(random, chains).cells;
    if (from.length > 1) pick(random, chains).cells.push(from.pop());
  },
  'scan-out taken one cell early'(random, { chains }) {
    pick(random, chains).endsEarly = true;
  },
  'a scan enable tied off': (random, design) => Object.assign(anyCell(random, design), { scanEnable: "1'b0" }),
  'a reset from the logic': (random, design) =>
    Object.assign(anyCell(random, design), { reset: `qn_${anyCell(random, design).name}` }),
  'a clock gate that stays shut': (random, design) => Object.assign(anyCell(random, design), { clocking: 'shut' }),
  'a ripple clock': (random, design) => Object.assign(anyCell(random, design), { clocking: 'ripple' }),
  'a cell of the falling edge': (random, design) => Object.assign(anyCell(random, design), { type: 'SCAN_FALLING' }),
  'a lock-up latch of the wrong level': (random, design) =>
    Object.assign(anyCell(random, design), { lockUp: 'LATCH_HIGH' }),
  'one clock for all serializers'(_, { chains, port }) {
    port.kind = 'serializers';
    for (const chain of chains) chain.clock = chains[0].clock;
  },
};

const anyCell = (random, { chains }) => pick(random, pick(random, chains).cells);

export function spoil(random, design) {
  const flaw = pick(random, Object.keys(FLAWS));
  FLAWS[flaw](random, design);
  return flaw;
}

export function randomDesign(random) {
  const port = {
    kind: pick(random, ['slices', 'serializers']),
    handshake: pick(random, ['stall', 'poll']),
    shiftDivider: 3 + random.below(2),
  };
  const ownClocks = port.kind === 'serializers' || chance(random, 0.3);
  const hasReset = chance(random, 0.4);
  const hasSensor = chance(random, 0.4);
  const hasTestMode = chance(random, 0.3);
  const partShare = pick(random, [0, 0.15, 0.3]);
  const multiplexedShare = pick(random, [0, 0, 0.4, 1]);
  const dataInputs = numbered('a', 1 + random.below(3));
  const lengths = Array.from({ length: 1 + random.below(3) }, () => 1 + random.below(5));
  const flops = numbered(
    'r',
    lengths.reduce((sum, length) => sum + length),
  );

  const nets = [...dataInputs, ...flops.map((name) => `q_${name}`)];
  // A scan-in pin may be a working input too.
  if (chance(random, 0.2)) nets.push('si0');
  const clockOf = (chain) => (ownClocks ? `clk${chain}` : 'clk0');
  const gateNames = numbered('n', 6 + random.below(20));
  const gates = gateNames.map((name, at) => {
    if (chance(random, partShare)) {
      const around = { nets, anyNet: pick(random, gateNames), clock: clockOf(random.below(lengths.length)) };
      const lines = randomPart(random, name, around);
      nets.push(name);
      return { name, lines, reads: lines.some((line) => line.includes('(si0)')) ? ['si0'] : [] };
    }
    const reads = [hasSensor && at === 3 ? 'sensed' : pick(random, nets), pick(random, nets)];
    nets.push(name);
    return { name, type: pick(random, ['NAND', 'NOR', 'XOR', 'XOR']), reads };
  });
  const anyGate = () => pick(random, gates).name;

  const unchained = [...flops];
  // A cell of the falling edge comes first in its chain, or after a lock-up latch.
  const randomCell = (at) => {
    const name = unchained.splice(random.below(unchained.length), 1)[0];
    const lockUp = chance(random, 0.25) ? 'LATCH_LOW' : undefined;
    const falls = multiplexedShare < 1 && (at === 0 || lockUp) && chance(random, lockUp ? 0.4 : 0.15);
    const reset = hasReset && chance(random, 0.6) ? 'rst_n' : "1'b1";
    return {
      name,
      type: falls ? 'SCAN_FALLING' : chance(random, multiplexedShare) ? 'DFF' : 'SCAN',
      lockUp,
      bypass: hasTestMode && chance(random, 0.3) ? anyGate() : undefined,
      data: anyGate(),
      passesInverse: chance(random, 0.25),
      scanEnable: 'se',
      reset: hasTestMode && chance(random, 0.2) ? `(tm | qn_${name})` : reset,
      clocking: at > 0 && !falls && chance(random, 0.2) ? pick(random, ['latch', 'latch', 'or']) : 'direct',
      enable: pick(random, [...dataInputs, `q_${pick(random, flops)}`]),
    };
  };
  const chains = lengths.map((length, index) => ({
    scanIn: `si${index}`,
    scanOut: `so${index}`,
    clock: clockOf(index),
    // From scan-in on.
    cells: Array.from({ length }, (_, at) => randomCell(at)),
  }));
  const outputs = numbered('y', 1 + random.below(3)).map((name) => ({ name, net: anyGate() }));
  const modes = [...(hasReset ? ['rst_n'] : []), ...(hasTestMode ? ['tm'] : [])];
  return { port, flops, dataInputs: [...dataInputs, ...modes], gates, chains, outputs };
}

export const clocksOf = ({ chains }) => [...new Set(chains.map(({ clock }) => clock))];

export const inputsOf = (design) => [
  ...clocksOf(design),
  'se',
  ...design.chains.map(({ scanIn }) => scanIn),
  ...design.dataInputs,
];

export const outputsOf = ({ outputs, chains }) => [
  ...outputs.map(({ name }) => name),
  ...chains.map(({ scanOut }) => scanOut),
];

function clockLines({ name, clocking, enable }, clock) {
  const gated = `ck_${name}`;
  return {
    direct: [`assign ${gated} = ${clock};`],
    latch: [`GATE gate_${name}(.CK(${clock}), .EN(${enable}), .TE(se), .GCK(${gated}));`],
    shut: [`GATE gate_${name}(.CK(${clock}), .EN(${enable}), .TE(1'b0), .GCK(${gated}));`],
    ripple: [`assign ${gated} = ${enable.startsWith('q_') ? enable : 'q_r0'};`],
    or: [
      `wire off_${name};`,
      `NOR stop_${name}(.A(${enable}), .B(se), .Y(off_${name}));`,
      `OR gate_${name}(.A(${clock}), .B(off_${name}), .Y(${gated}));`,
    ],
  }[clocking];
}

/** The scan path may pass a lock-up latch and a multiplexer on its way to the cell. */
function scanCellLines({ name, type, data, scanEnable, reset, lockUp, bypass }, link, clock) {
  const [latched, selected] = [`latched_${name}`, `selected_${name}`];
  const pins = `.CK(ck_${name}), .RN(${reset}), .Q(q_${name}), .QN(qn_${name})`;
  return [
    `wire ${latched}, ${selected}, d_${name};`,
    lockUp ? `${lockUp} lock_${name}(.D(${link}), .G(${clock}), .Q(${latched}));` : `assign ${latched} = ${link};`,
    bypass
      ? `MUX mode_${name}(.A(${bypass}), .B(${latched}), .S(tm), .Y(${selected}));`
      : `assign ${selected} = ${latched};`,
    ...(type === 'DFF'
      ? [
          `MUX mux_${name}(.A(${data}), .B(${selected}), .S(${scanEnable}), .Y(d_${name}));`,
          `DFF ${name}(.D(d_${name}), ${pins});`,
        ]
      : [`${type} ${name}(.D(${data}), .SI(${selected}), .SE(${scanEnable}), ${pins});`]),
  ];
}

export function writeCore(design) {
  const { flops, gates, chains, outputs } = design;
  const cellLines = new Map();
  const lines = gates.flatMap(
    ({ name, type, reads, lines }) => lines ?? `${type} g_${name}(.A(${reads[0]}), .B(${reads[1]}), .Y(${name}));`,
  );
  for (const { scanIn, scanOut, clock, cells, endsEarly } of chains) {
    const links = [scanIn, ...cells.map(({ name, passesInverse }) => `${passesInverse ? 'qn' : 'q'}_${name}`)];
    for (const [at, cell] of cells.entries()) {
      cellLines.set(cell.name, [...clockLines(cell, clock), ...scanCellLines(cell, links[at], clock)]);
    }
    lines.push(`assign ${scanOut} = ${links.at(endsEarly ? -2 : -1)};`);
  }
  const wires = [
    ...gates.map(({ name }) => name),
    ...flops.flatMap((name) => [`q_${name}`, `qn_${name}`, `ck_${name}`]),
  ];
  return [
    `module core(input ${inputsOf(design).join(', ')}, output ${outputsOf(design).join(', ')});`,
    `wire sensed, ${wires.join(', ')};`,
    'sensor sensor(.level(sensed));',
    ...lines,
    ...flops.flatMap((name) => cellLines.get(name)),
    ...outputs.map(({ name, net }) => `assign ${name} = ${net};`),
    'endmodule\n',
  ].join('\n');
}
