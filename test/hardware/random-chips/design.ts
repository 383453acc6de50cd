/** Small random scan designs, of which some have one thing wrong. */

export const pick = (random, items) => items[random.below(items.length)];
export const chance = (random, share) => random.fraction() < share;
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
  const dataInputs = numbered('a', 1 + random.below(3));
  const lengths = Array.from({ length: 1 + random.below(3) }, () => 1 + random.below(5));
  const flops = numbered(
    'r',
    lengths.reduce((sum, length) => sum + length),
  );

  const nets = [...dataInputs, ...flops.map((name) => `q_${name}`)];
  // A scan-in pin may be a working input too.
  if (chance(random, 0.2)) nets.push('si0');
  const gates = numbered('n', 6 + random.below(20)).map((name, at) => {
    const reads = [hasSensor && at === 3 ? 'sensed' : pick(random, nets), pick(random, nets)];
    nets.push(name);
    return { name, type: pick(random, ['NAND', 'NOR', 'XOR', 'XOR']), reads };
  });
  const anyGate = () => pick(random, gates).name;

  const unchained = [...flops];
  const chains = lengths.map((length, index) => ({
    scanIn: `si${index}`,
    scanOut: `so${index}`,
    clock: ownClocks ? `clk${index}` : 'clk0',
    // From scan-in on. Cells of the falling edge may only come first.
    cells: Array.from({ length }, (_, at) => ({
      name: unchained.splice(random.below(unchained.length), 1)[0],
      type: at === 0 && chance(random, 0.15) ? 'SCAN_FALLING' : 'SCAN',
      data: anyGate(),
      passesInverse: chance(random, 0.25),
      scanEnable: 'se',
      reset: hasReset && chance(random, 0.6) ? 'rst_n' : "1'b1",
      clocking: at > 0 && chance(random, 0.2) ? pick(random, ['latch', 'latch', 'or']) : 'direct',
      enable: pick(random, [...dataInputs, `q_${pick(random, flops)}`]),
    })),
  }));
  const outputs = numbered('y', 1 + random.below(3)).map((name) => ({ name, net: anyGate() }));
  return { port, flops, dataInputs: [...dataInputs, ...(hasReset ? ['rst_n'] : [])], gates, chains, outputs };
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

export function writeCore(design) {
  const { flops, gates, chains, outputs } = design;
  const cellLines = new Map();
  const lines = gates.map(
    ({ name, type, reads }) => `${type} g_${name}(.A(${reads[0]}), .B(${reads[1]}), .Y(${name}));`,
  );
  for (const { scanIn, scanOut, clock, cells, endsEarly } of chains) {
    const links = [scanIn, ...cells.map(({ name, passesInverse }) => `${passesInverse ? 'qn' : 'q'}_${name}`)];
    for (const [at, cell] of cells.entries()) {
      const { name, type, data, scanEnable, reset } = cell;
      const pins = `.D(${data}), .SI(${links[at]}), .SE(${scanEnable}), .CK(ck_${name}), .RN(${reset})`;
      cellLines.set(name, [...clockLines(cell, clock), `${type} ${name}(${pins}, .Q(q_${name}), .QN(qn_${name}));`]);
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
