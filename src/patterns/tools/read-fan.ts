/**
 * FAN's `.pat`. Three lines name the inputs, the flip-flops from scan-in to scan-out, and the outputs. A pattern is
 *
 *   _pattern_n  inputs | second inputs | flip-flops | shifted-in bit | outputs | second outputs | captured flip-flops
 */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { decodeNarrowText } from '../../base/files/decode-text.js';
import { counted } from '../../base/numbers.js';
import { checkCount, TEXT_LIMITS } from '../../text/limits.js';
import { quoted } from '../../text/quoting.js';
import { forEachLine, type TextWindow } from '../../text/text-window.js';
import type { PatternSet } from '../pattern-set.js';
import { LOW, PULSE } from '../recording/cycle-state.js';
import { Recorder } from '../recording/recorder.js';
import { keepOnlyLevels, PinList, setChain, setPins } from './pin-values.js';

/** The file does not name the test pins. FAN requires these names of a netlist. */
const [CLOCK, SCAN_IN, SCAN_ENABLE, SCAN_OUT] = ['CK', 'test_si', 'test_se', 'test_so'];
const KINDS = ['BASIC_SCAN', 'LAUNCH_ON_CAPTURE', 'LAUNCH_CAPTURE'];
const FIELDS = 7;

class FanReader {
  private location: SourceLocation;
  private heading = '';
  private recorder?: Recorder;
  private inputs: number[] = [];
  private outputs: number[] = [];
  private cells = 0;
  private clock = 0;
  private scanEnable = 0;
  private patterns = 0;
  /** Each pattern has two cycles: launch and capture. */
  private launches = false;
  private stated?: { count: number; location: SourceLocation };

  constructor(private readonly file: string) {
    this.location = { file };
  }

  readLine(text: string, line: number): void {
    this.location = { file: this.file, line };
    if (text === '' || text.startsWith('#') || text.startsWith('//')) return;
    if (/^LAUNCH_(ON_)?SHIFT$/.test(text)) {
      const cause = `${text} is not supported: the port cannot capture at speed after its last shift`;
      throw new ScanpackError('unsupported', cause, this.location);
    }
    if (!this.recorder) {
      this.launches = KINDS.indexOf(text) > 0;
      if (KINDS.includes(text)) this.recorder = this.start();
      else this.heading += ` ${text}`;
      checkCount(TEXT_LIMITS.statementBytes, this.heading.length, () => this.location);
    } else if (/^_num_of_pattern_\d+$/.test(text)) {
      this.stated = { count: Number(text.slice(text.lastIndexOf('_') + 1)), location: this.location };
    } else {
      this.readPattern(text, this.recorder);
    }
  }

  finish(): PatternSet {
    if (!this.recorder) throw this.fault(`the line that names the kind of patterns, such as ${KINDS[0]}, is missing`);
    if (this.stated && this.stated.count !== this.patterns) {
      const cause = `${counted(this.stated.count, 'pattern')} announced, but ${this.patterns} found`;
      throw new ScanpackError('bad-input', cause, this.stated.location);
    }
    const levels = [
      { signal: CLOCK, level: '0' as const },
      { signal: SCAN_ENABLE, level: '1' as const },
    ];
    return this.recorder.finish({ shift: { levels, pulses: [CLOCK] }, independent: true });
  }

  private start(): Recorder {
    const lists = this.heading.split('|', 5).map((list) => list.match(/\S+/g) ?? []);
    if (lists.length < 3 || lists.slice(3).flat().length > 0) {
      throw this.fault('the names above must be inputs | flip-flops | outputs');
    }
    const [inputs, flipFlops, outputs] = lists;
    const pins = new PinList();
    this.cells = flipFlops.length;
    if (this.cells > 0) {
      [this.clock, , this.scanEnable] = [CLOCK, SCAN_IN, SCAN_ENABLE].map((name) => pins.add(name, 'in'));
      pins.add(SCAN_OUT, 'out');
    }
    this.inputs = inputs.map((name) => pins.add(name, 'in'));
    this.outputs = outputs.map((name) => pins.add(name, 'out'));
    if (new Set(this.inputs).size < inputs.length) throw this.fault('an input is listed twice above');
    const recorder = new Recorder(pins.signals, () => this.location);
    const chain = { name: 'chain1', length: this.cells, scanIn: SCAN_IN, scanOut: SCAN_OUT };
    if (this.cells > 0) recorder.setChains([{ ...chain, cellNames: flipFlops.reverse() }]);
    return recorder;
  }

  private readPattern(text: string, recorder: Recorder): void {
    const label = /^_pattern_\d+/.exec(text)?.[0];
    if (!label) throw this.fault(`expected a _pattern_ line, found ${quoted(text)}`);
    const fields = text
      .slice(label.length)
      .split('|', FIELDS + 1)
      .map((field) => Buffer.from(field.trim()));
    if (fields.length !== FIELDS) throw this.fault(`a pattern has ${FIELDS} fields, separated by |`);
    const [inputs, secondInputs, load, shiftedIn, outputs, secondOutputs, unload] = fields;
    if (shiftedIn.length > 0) {
      const cause = 'a bit that is shifted in after the load is not supported: the port loads every chain whole';
      throw new ScanpackError('unsupported', cause, this.location);
    }
    if (this.cells === 0 && load.length + unload.length > 0)
      throw this.fault('this has values for flip-flops, but none are named above');
    if (secondInputs.length === 0 && this.inputs.length > 0 && (this.launches || secondOutputs.length > 0)) {
      throw this.fault('this pattern has a second cycle, but no inputs for it');
    }
    this.patterns++;
    if (this.cells > 0) {
      setChain(recorder.scanIn, 0, this.cells, load.reverse(), this.location);
      recorder.addShift(true);
    }
    this.capture(recorder, inputs, outputs);
    if (this.launches || secondInputs.length + secondOutputs.length > 0)
      this.capture(recorder, secondInputs, secondOutputs);
    if (secondInputs.length > 0 && this.cells === 0) recorder.orderReason = 'each pattern is a pair of vectors';
    if (this.cells === 0) return;
    if (unload.length > 0) setChain(recorder.scanOut, 0, this.cells, unload.reverse(), this.location);
    recorder.addShift(false);
  }

  private capture(recorder: Recorder, inputs: Uint8Array, outputs: Uint8Array): void {
    const { states } = recorder;
    keepOnlyLevels(states);
    setPins(recorder, 'input', this.inputs, inputs, this.location);
    if (outputs.length > 0) setPins(recorder, 'output', this.outputs, outputs, this.location);
    if (this.cells > 0) {
      states[this.clock] = LOW | PULSE;
      states[this.scanEnable] = LOW;
    }
    recorder.addCycle();
    recorder.joiner.close();
  }

  private fault(cause: string): ScanpackError {
    return new ScanpackError('bad-input', cause, this.location);
  }
}

export async function readFan(window: TextWindow): Promise<PatternSet> {
  const reader = new FanReader(window.file);
  await forEachLine(window, (bytes, start, end, line) =>
    reader.readLine(decodeNarrowText(bytes.subarray(start, end)).trim(), line),
  );
  return reader.finish();
}
