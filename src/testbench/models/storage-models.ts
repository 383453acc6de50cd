/**
 * The flip-flop and the latch that written cell models share.
 *
 * In four values they are UDPs, which give x wherever an unknown clock, clear or preset leaves the state open. Their
 * delay of one unit is longer than any clock path, since gates have none, so no gated clock can race with data.
 * Verilator has no UDPs. There, nonblocking assignments do the same.
 */

export type StorageKind = 'flip_flop' | 'latch';
/** The state while clear and preset are both active. */
export type WhenBoth = '0' | '1' | 'x';

/** Columns: data, clock or enable, clear, preset : state : next state. */
const ROWS: Record<StorageKind, string[]> = {
  flip_flop: [
    '0 r ? 0 : ? : 0',
    '1 r 0 ? : ? : 1',
    '0 p ? 0 : 0 : 0',
    '1 p 0 ? : 1 : 1',
    '? n ? 0 : 0 : 0',
    '? n 0 ? : 1 : 1',
    '* b ? 0 : 0 : 0',
    '* b 0 ? : 1 : 1',
    '? ? * 0 : 0 : 0',
    '? ? 0 * : 1 : 1',
    '? ? (?0) ? : 1 : 1',
    '? ? ? (?0) : 0 : 0',
  ],
  latch: [
    '0 1 ? 0 : ? : 0',
    '1 1 0 ? : ? : 1',
    '0 ? ? 0 : 0 : 0',
    '1 ? 0 ? : 1 : 1',
    '? 0 ? 0 : 0 : 0',
    '? 0 0 ? : 1 : 1',
  ],
};
const FORCED_ROWS: Record<WhenBoth, string[]> = {
  '0': ['? ? 1 ? : ? : 0', '? ? 0 1 : ? : 1'],
  '1': ['? ? 1 0 : ? : 0', '? ? ? 1 : ? : 1'],
  x: ['? ? 1 0 : ? : 0', '? ? 0 1 : ? : 1'],
};

export const storageName = (kind: StorageKind, whenBoth: WhenBoth): string => `scanpack_${kind}_${whenBoth}`;

export function storageModel(kind: StorageKind, whenBoth: WhenBoth): string {
  const name = storageName(kind, whenBoth);
  const changes =
    kind === 'latch' ? 'posedge clock or posedge data or negedge data or negedge forced' : 'posedge clock';
  return `module ${name} (output state, input data, clock, clear, preset);
\`ifdef VERILATOR
  reg held;
  wire forced = clear | preset;
  wire level = clear & preset ? 1'b${whenBoth} : preset;
  wire to_0 = forced & ~level, to_1 = forced & level;
  always @(${changes} or posedge to_0 or posedge to_1)
    if (forced) held <= level;
    else if (clock) held <= data;
  assign state = held;
\`else
  ${name}_table #1 held (state, data, clock, clear, preset);
\`endif
endmodule

\`ifndef VERILATOR
primitive ${name}_table (state, data, clock, clear, preset);
  output state;
  reg state;
  input data, clock, clear, preset;
  table
${[...FORCED_ROWS[whenBoth], ...ROWS[kind]].map((row) => `    ${row};\n`).join('')}  endtable
endprimitive
\`endif
`;
}
