/** Atalanta's `.test`: pin names in comments, then `n: inputs outputs` lines, perhaps with fault names between them. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { decodeNarrowText } from '../../base/files/decode-text.js';
import { quoted } from '../../text/quoting.js';
import { forEachLine, type TextWindow } from '../../text/text-window.js';
import { checkLimit } from '../limits.js';
import type { PatternSet } from '../pattern-set.js';
import { Recorder } from '../recording/recorder.js';
import { PinList, setPins } from './pin-values.js';

const VECTOR = /^\s*\d+\s*:\s*(\S*)\s*(\S*)\s*$/;
const FAULT = /\S\s*\/[01]\s*$/;
const SECTION = /^\s*\*\s*Primary (in|out)puts/i;

export async function readAtalanta(window: TextWindow): Promise<PatternSet> {
  const names = { in: [] as string[], out: [] as string[] };
  const pins = new PinList();
  const numbers = { in: [] as number[], out: [] as number[] };
  let section: 'in' | 'out' | undefined;
  let recorder: Recorder | undefined;
  let location: SourceLocation = { file: window.file };

  function start(counts: { in: number; out: number }): Recorder {
    for (const side of ['in', 'out'] as const) {
      checkLimit('signals', counts[side], () => location);
      const listed =
        names[side].length > 0 ? names[side] : Array.from({ length: counts[side] }, (_, i) => `${side}${i + 1}`);
      numbers[side] = listed.map((name) => pins.add(name, side));
    }
    if (new Set(numbers.in).size < numbers.in.length)
      throw new ScanpackError('bad-input', 'an input is listed twice above', location);
    return new Recorder(pins.signals, () => location);
  }

  await forEachLine(window, (bytes, from, end, line) => {
    location = { file: window.file, line };
    const text = decodeNarrowText(bytes.subarray(from, end)).trim();
    const [, inputs, outputs] = VECTOR.exec(text.replace(/\s+/g, ' ')) ?? [];
    if (inputs !== undefined) {
      section = undefined;
      recorder ??= start({ in: inputs.length, out: outputs.length });
      recorder.states.fill(0);
      setPins(recorder, 'input', numbers.in, Buffer.from(inputs), location);
      if (outputs) setPins(recorder, 'output', numbers.out, Buffer.from(outputs), location);
      recorder.addCycle();
      recorder.joiner.close();
    } else if (text[0] === '*' || text[0] === '#') {
      section = SECTION.exec(text)?.[1].toLowerCase() as typeof section;
    } else if (section) {
      for (const name of text.match(/\S+/g) ?? []) checkLimit('signals', names[section].push(name), () => location);
    } else if (text !== '' && text !== 'END' && !FAULT.test(text.slice(-80))) {
      throw new ScanpackError('bad-input', `${quoted(text)} is neither a numbered vector nor a fault`, location);
    }
  });
  return (recorder ?? start({ in: 0, out: 0 })).finish({ independent: true });
}
