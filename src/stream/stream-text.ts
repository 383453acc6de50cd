/** The tester's stream as text: a line for each clock, with a strobe and a column for each channel. */
import { getBit } from '../base/bits.js';
import { clockCompleting, type Feed } from './tester-timing.js';

const CHUNK_CHARACTERS = 2 ** 16;

export function* writeStreamText(words: Uint32Array, { mhz, channels, pauses }: Feed): Generator<string> {
  yield `# ${words.length} words, low bit first, at ${mhz} MHz from reset\n`;
  yield `# A line is a clock: the strobe (0 while the tester idles), then channels 0 to ${channels - 1}\n`;
  const idleBefore = new Map(pauses.map((pause) => [pause.before, pause.clocks]));
  const idleLine = `0 ${'0'.repeat(channels)}\n`;
  let text = '';
  for (let clock = 0; clock <= clockCompleting(words.length - 1, channels); clock++) {
    text += `${idleLine.repeat(idleBefore.get(clock) ?? 0)}1 `;
    for (let bit = clock * channels; bit < (clock + 1) * channels; bit++) {
      text += bit < 32 * words.length ? getBit(words, bit) : 0;
    }
    text += '\n';
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = '';
  }
  yield text;
}
