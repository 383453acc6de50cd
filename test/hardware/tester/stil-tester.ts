/** A tester for Icarus that shares no code with scanpack. It goes by a STIL file's own waveforms and procedures. */

const unquoted = (word) => word.replace(/^["']|["']$/g, '');

/** Statements, each with its words and, if it has braces, its children. Labels are dropped. */
function parse(text) {
  const stack = [[]];
  let words = [];
  for (const [token] of text.replace(/Ann \{\*[\s\S]*?\*\}/g, '').matchAll(/"[^"]*"|'[^']*'|[{};:=]|[^\s{};:="']+/g)) {
    if (token === ';' || token === '{') stack.at(-1).push({ words, children: [] });
    if (token === '{') stack.push(stack.at(-1).at(-1).children);
    if (token === '}') stack.pop();
    if ('{};:'.includes(token)) words = [];
    else words.push(token);
  }
  return stack[0];
}

const dataOf = ({ words }) => [
  ...words
    .slice(2)
    .join(' ')
    .replace(/\\r(\d+) (\S+)/g, (_, n, data) => data.repeat(n))
    .replaceAll(' ', ''),
];

/** Gives the pins, and a line for each moment: the delay, what is driven, and what is expected. */
function play(text, loads) {
  const file = parse(text);
  const block = (keyword, within = file) => within.find(({ words }) => words[0] === keyword)?.children ?? [];
  const pins = block('Signals').map(({ words }) => ({ name: unquoted(words[0]), direction: words[1] }));
  const groups = new Map(pins.map(({ name }, pin) => [name, [pin]]));
  for (const { words } of block('SignalGroups')) {
    groups.set(
      unquoted(words[0]),
      words[2].match(/"[^"]*"/g).flatMap((name) => groups.get(unquoted(name))),
    );
  }
  const pinsOf = ({ words }) => groups.get(unquoted(words[0]));
  const table = block('WaveformTable', block('Timing'));
  const nanoseconds = (word) => Number(/^'(\d+)ns'$/.exec(word)[1]);
  const period = nanoseconds(table.find(({ words }) => words[0] === 'Period').words[1]);
  const waveforms = pins.map(() => new Map());
  for (const group of block('Waveforms', table)) {
    for (const { words, children } of group.children) {
      const events = children.map((event) => [nanoseconds(event.words[0]), event.words[1]]);
      for (const pin of pinsOf(group)) waveforms[pin].set(words[0], events);
    }
  }
  const routines = new Map(
    [...block('Procedures'), ...block('MacroDefs')].map(({ words, children }) => [words[0], children]),
  );

  const [characters, driven, lines] = [[], pins.map(() => 'z'), []];
  let [start, last] = [0, 0];
  const cycle = () => {
    const events = pins.flatMap((_, pin) =>
      waveforms[pin].get(characters[pin]).map(([time, event]) => ({ time, event, pin })),
    );
    for (const time of [...new Set(events.map((event) => event.time))].sort((a, b) => a - b)) {
      const expected = pins.map(() => 'x');
      for (const { event, pin } of events.filter((each) => each.time === time)) {
        if ('DUZN'.includes(event)) driven[pin] = '01zx'['DUZN'.indexOf(event)];
        else expected[pin] = '01x'['LHX'.indexOf(event)];
      }
      lines.push(`${start + time - last} ${driven.join('')} ${expected.join('')}`);
      last = start + time;
    }
    start += period;
  };
  let loaded = 0;
  const run = (statements, data) => {
    for (const { words, children } of statements) {
      if (loaded > loads) return;
      if (words[0] === 'C' || words[0] === 'V') {
        for (const assignment of children) {
          const given = dataOf(assignment);
          for (const [at, pin] of pinsOf(assignment).entries()) {
            if (given[at] !== '#') characters[pin] = given[at];
            else characters[pin] = data.get(pin)?.pop() ?? data.padding[pin];
          }
        }
        if (words[0] === 'V') cycle();
      } else if (words[0] === 'Shift') {
        // The standard pads short scan-in data at its start, and short scan-out data at its end.
        const length = Math.max(...[...data.values()].map((bits) => bits.length));
        data.padding = [...characters];
        for (const [pin, bits] of data)
          while ('01N'.includes(bits[0]) && bits.length < length) bits.push(characters[pin]);
        for (let shift = 0; shift < length; shift++) run(children, data);
        loaded++;
      } else if (words[0] === 'Loop') {
        for (let time = 0; time < Number(words[1]); time++) run(children, data);
      } else if (words[0] === 'Call' || words[0] === 'Macro') {
        const passed = new Map();
        for (const assignment of children) {
          const [targets, given] = [pinsOf(assignment), dataOf(assignment)];
          for (const [at, pin] of targets.entries())
            passed.set(pin, given.filter((_, place) => place % targets.length === at).reverse());
        }
        run(routines.get(words[1]), passed);
      } else if (words[0] !== 'W') {
        throw new Error(`the tester does not know ${words[0]}`);
      }
    }
  };
  run(block('Pattern'), new Map());
  return { pins, lines };
}

/**
 * The files of a bench for module `top`, which stops after `loads` loads and their unloads. It prints how many bits it
 * compared, how many were the opposite, and how many were unknown. `+fault=N` runs `plants[N]` first.
 */
export function writeTester(stil, top, { loads = Number.POSITIVE_INFINITY, plants = [] } = {}) {
  const { pins, lines } = play(stil, loads);
  const ports = new Map();
  for (const [pin, { name }] of pins.entries()) {
    const port = name.replace(/\[\d+\]$/, '');
    ports.set(port, [...(ports.get(port) ?? []), `pin[${pin}]`]);
  }
  const bench = `module tester;
  reg [0:${pins.length - 1}] driven, expected, coming;
  wire [0:${pins.length - 1}] pin;
  ${pins.map(({ direction }, pin) => (direction === 'Out' ? '' : `assign pin[${pin}] = driven[${pin}];`)).join(' ')}
  ${top} dut(${[...ports].map(([port, bits]) => `.${port}({${bits.join(', ')}})`).join(', ')});
  integer file, delay, at, fault, compared = 0, wrong = 0, unknown = 0;
  initial #1 if ($value$plusargs("fault=%d", fault)) case (fault)
    ${plants.map((plant, at) => `${at}: begin ${plant} end`).join('\n')}
    default: ;
  endcase
  initial begin
    file = $fopen("moments.txt", "r");
    #2 while ($fscanf(file, "%d %b %b", delay, coming, expected) == 3) begin
      #delay if (expected !== {${pins.length}{1'bx}}) for (at = 0; at < ${pins.length}; at = at + 1) if (expected[at] !== 1'bx) begin
        compared = compared + 1;
        if (pin[at] === !expected[at]) wrong = wrong + 1;
        else if (pin[at] !== expected[at]) unknown = unknown + 1;
      end
      driven = coming;
    end
    $display("compared %0d wrong %0d unknown %0d", compared, wrong, unknown);
    $finish;
  end
endmodule
`;
  return { 'tester.v': bench, 'moments.txt': `${lines.join('\n')}\n` };
}
