/**
 * The hardware around a core, built as the manual says from the manifest and the build's notes. Of the design it knows
 * only what its owner would: the core's pins, and at which pins each chain begins and ends.
 */
import { clocksOf, inputsOf } from './design.js';

/** The inputs that the notes ask the hardware to hold during the shift. */
function heldInputs(notes) {
  const text = notes.join('\n');
  const enables = /must hold (.*) while the chains shift/.exec(text)?.[1].matchAll(/(\w+) at (\d)/g) ?? [];
  const others = text.matchAll(/^input (\w+) .* must hold it at (\d)/gm);
  return new Map([...enables, ...others].map(([, input, level]) => [input, level]));
}

/** Links each of the port's chains through wrapper cells and the core's chains. */
function stitch({ chains }, { port, columns, stitching }, notes) {
  const [lines, scanIns, portChainOfClock] = [[], new Map(), new Map()];
  const flops = new Set(chains.flatMap(({ cells }) => cells.map(({ name }) => name)));
  let end = 0;
  for (const [index, length] of port.chainLengths.entries()) {
    let link = `scan_in[${index}]`;
    end += length;
    for (let place = end - 1; place >= end - length; place--) {
      const column = stitching?.order?.[place] ?? place;
      const chain = chains.find(({ cells }) => cells[0].name === columns[column]);
      if (chain) {
        scanIns.set(chain.scanIn, link);
        portChainOfClock.set(chain.clock, index);
        // Where a flaw takes the scan-out pin away, the notes may name another output that shows the last cell.
        link = new RegExp(`(?:through|then) ${chain.scanIn} to (\\w+)`).exec(notes.join('\n'))?.[1] ?? chain.scanOut;
      } else if (!flops.has(columns[column])) {
        lines.push(`always @(posedge PCLK) if (shift[${index}]) cells[${column}] <= ${link};`);
        link = `cells[${column}]`;
      }
    }
    lines.push(`assign scan_out[${index}] = ${link};`);
  }
  return { lines, scanIns, portChainOfClock };
}

/** What the manifest says of the capture cycles, as Verilog expressions. */
function captureCycles(design, { design: { wrapper, captures }, columns }) {
  const cells = wrapper ?? columns.map((signal) => ({ signal, role: 'input', cycle: 0 }));
  const cellOf = (signal, role, cycle) => {
    const at = cells.findIndex((cell) => cell.signal === signal && cell.role === role && cell.cycle === cycle);
    return at < 0 ? undefined : `cells[${columns.length - cells.length + at}]`;
  };
  const cycles = captures ?? [{ levels: [{ signal: 'se', level: '0' }], pulses: clocksOf(design) }];
  const byCycle = (valueIn) =>
    cycles.reduce(
      (other, constants, at) => `cycle == ${at} ? ${valueIn(constants, at)} : (${other})`,
      valueIn(cycles[0], 0),
    );
  return {
    count: cycles.map((_, at) => cellOf('', 'cycle', at) ?? '1').join(' + '),
    level: (signal) =>
      byCycle(
        ({ levels }, at) =>
          cellOf(signal, 'input', at) ?? levels.find((held) => held.signal === signal)?.level ?? 'noise',
      ),
    pulses: (signal) => byCycle(({ pulses }, at) => cellOf(signal, 'clock', at) ?? Number(pulses.includes(signal))),
  };
}

export function writeSoc(design, core, notes) {
  const noted = (pattern) => notes.some((note) => pattern.test(note));
  const held = heldInputs(notes);
  const { lines, scanIns, portChainOfClock } = stitch(design, core, notes);
  const { count, level, pulses } = captureCycles(design, core);
  const clocks = clocksOf(design);
  const delay = noted(/the end of the clock pulse/) ? 'if (!PCLK) #1' : '#1';

  for (const input of inputsOf(design)) {
    if (clocks.includes(input)) {
      lines.push(
        `reg ${input}_open = 0;`,
        `always @(negedge PCLK) ${input}_open = shift[${portChainOfClock.get(input)}] || (!scan_enable && cycle >= 0 && (${pulses(input)}));`,
        `wire ${input} = PCLK & ${input}_open;`,
      );
      continue;
    }
    const isScanInOnly = scanIns.has(input) && !noted(new RegExp(`reads scan-in pins \\(.*\\b${input}\\b`));
    const inShift = scanIns.get(input) ?? held.get(input) ?? level(input);
    lines.push(
      `wire ${input}_due = scan_enable || ${Number(isScanInOnly)} ? ${inShift} : ${level(input)};`,
      `reg ${input};`,
      `always @(PCLK or ${input}_due) ${delay} ${input} = ${input}_due;`,
    );
  }
  const pins = [...inputsOf(design), ...core.outputs].map((pin) => `.${pin}(${pin})`);
  const bus = 'PCLK PRESETn PSEL PENABLE PWRITE PADDR PWDATA PSTRB PRDATA PREADY PSLVERR word_fed done pass';
  const portPins = `${bus} shift capture scan_enable scan_in scan_out`.split(' ').map((pin) => `.${pin}(${pin})`);
  return `module example_soc #(parameter CHAINS = 1, SERIALIZERS = 0, POLLED = 0, SHIFT_DIVIDER = 1) (
  input PCLK, PRESETn, PSEL, PENABLE, PWRITE, input [7:0] PADDR, input [31:0] PWDATA, input [3:0] PSTRB,
  output [31:0] PRDATA, output PREADY, PSLVERR, input test_mode, word_fed, output done, pass,
  input timer_reset, timer_write, input [1:0] timer_address, input [11:0] timer_write_data,
  output timer_read_data, timer_pwm, timer_irq);
wire [CHAINS-1:0] shift, scan_in, scan_out;
wire capture, scan_enable, ${core.outputs.join(', ')};
reg [${core.columns.length - 1}:0] cells = 0;
reg noise = 0;
always @(posedge PCLK) noise <= $random;
// The clock controller: the vector's cycles take the last of the port's cycles in which scan_enable is low.
integer elapsed = 0;
always @(posedge PCLK) elapsed <= scan_enable || capture ? 0 : elapsed + 1;
wire signed [31:0] cycle = elapsed + ${count} - SHIFT_DIVIDER;
${lines.join('\n')}
core core(${pins.join(', ')});
scan_port #(CHAINS, SERIALIZERS, POLLED, SHIFT_DIVIDER, ${core.outputs.length}) port(${portPins.join(', ')},
  .core_outputs({${core.outputs.toReversed().join(', ')}}));
endmodule
`;
}
