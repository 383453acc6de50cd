/** What a transition test takes for granted about the hardware that applies it. */
import { counted } from '../../base/numbers.js';
import type { Launch } from '../../patterns/pattern-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';

const OUTPUT_NOTES: Record<Launch['outputs'], string> = {
  'at-capture': 'the outputs are sampled just before the capture pulse, so their paths are tested at speed',
  'before-launch': 'the outputs are sampled before the launch pulse, and not at the capture',
  none: 'the outputs are not sampled, so a port for this test takes none',
};

function launchNote({ kind }: Launch, { cells }: ScanModel): string {
  const launchCells = cells.filter(({ role }) => role === 'launch').length;
  if (kind === 'capture') return 'launch on capture: the scan enable is off for both pulses';
  if (kind === 'enhanced') {
    const enhanced = launchCells > 0 ? counted(launchCells, 'flip-flop') : 'the enhanced flip-flops';
    return `enhanced scan: ${enhanced} must take a launch cell's bit at the launch pulse, and capture at the next`;
  }
  const path =
    launchCells > 0 ? ", in which each flip-flop takes the next one's bit, also from one chain to another" : '';
  return `launch on shift: the launch pulse is a shift${path}, and the scan enable must be off by the capture pulse`;
}

export function launchNotes(launch: Launch | undefined, model: ScanModel): string[] {
  if (!launch) return [];
  const { cells, cycles, circuit } = model;
  const changing = new Set(cells.flatMap((cell) => (cell.role === 'input' && cell.cycle > 0 ? cell.input : []))).size;
  const inputs =
    changing > 0
      ? `${counted(changing, 'input')} can change between them, early enough to meet the capture`
      : 'no input changes between them';
  const isOptional = cells.some((cell) => cell.role === 'cycle' && cell.cycle === 1);
  const period = circuit.late?.period;
  return [
    `a vector's ${cycles > 2 ? 'last ' : ''}two pulses must be ${period === undefined ? 'one period of the working clock' : `${period} ns`} apart, and ${inputs}` +
      (isOptional ? '; a vector with 0 in its `cycle` cell has one pulse' : ''),
    launchNote(launch, model),
    ...(circuit.outputs.length > 0 ? [OUTPUT_NOTES[launch.outputs]] : []),
    ...(circuit.late?.notes ?? ['every path from launch to capture is taken to meet the working clock in a good chip']),
  ];
}

/** Inserted hardware applies the launch as it should. What is left to assume is its timing, where that was given. */
export function insertedTimingNotes({ circuit: { late } }: ScanModel): string[] {
  if (late?.period === undefined) return late?.notes ?? [];
  return [
    `launch and capture are one bus clock apart, so this image needs a bus clock of at most ${Number((1000 / late.period).toPrecision(5))} MHz`,
    ...late.notes,
    'only the core is timed: where the wrapper changes the scan enable or inputs at speed, or samples outputs, give its delays in the SDC',
  ];
}
