/** The short summaries that `build`, `verify` and `pack` print. */

import { counted, duration, grouped, hex32, percent } from '../base/numbers.js';
import { describeParams } from '../coding/params.js';
import { memoryUse } from '../image/map-file.js';
import type { BuildResult, CoreResult, RelaxedResult, ResponseResult } from '../pipeline/build-result.js';
import type { PatternCounts } from '../pipeline/encode/encode-core.js';
import type { StreamResult } from '../pipeline/run/stream-result.js';
import type { VerifyResult } from '../pipeline/subject/verify-result.js';
import { BRIDGE, describeHeadroom, describeStart, describeTiming } from './chip-lines.js';
import { describePinCoverage } from './coverage-text.js';
import { ALIASING, EFFICIENCY, OBSERVABILITY, PROBE, WEIGHTED_TRANSITIONS } from './explanations.js';
import { printable } from './printable.js';
import { shellWord } from './shell-word.js';

export const field = (label: string, text: string): string => `${label.padEnd(13)}${text}`;

/** A line under a field that says how to read it. */
export const explanation = (text: string): string => field('', text);

export function describePatterns({ vectors, cells, careBits, rawBits }: PatternCounts): string {
  const care = `${counted(careBits, 'care bit')} (${percent(careBits / Math.max(1, rawBits))})`;
  return `${counted(vectors, 'vector')} × ${counted(cells, 'cell')}, ${care}`;
}

export function describePayload({ careBits, rawBits }: PatternCounts, payloadBits: number): string {
  const compression = `compression ${percent(1 - payloadBits / rawBits)} (${(rawBits / payloadBits).toFixed(2)}×)`;
  return `${counted(payloadBits, 'bit')}, ${compression}, efficiency ${(careBits / payloadBits).toFixed(3)}`;
}

type Contents = Pick<CoreResult, 'patterns' | 'format' | 'params' | 'size' | 'relaxed'>;

function relaxedLine({ patterns, randomVectors, centres, withSelects }: RelaxedResult): string {
  if (centres)
    return field('stars', `${counted(centres, 'centre')}, which give ${counted(patterns.vectors, 'vector')}`);
  const random = randomVectors ? `${counted(randomVectors, 'pseudo-random vector')}, then ` : '';
  return field(withSelects ? 'with selects' : 'relaxed to', random + describePatterns(patterns));
}

function packLines({ patterns, format, params, size, relaxed }: Contents): string[] {
  const careBits = (relaxed && !relaxed.centres ? relaxed.patterns : patterns).careBits;
  return [
    field('patterns', describePatterns(patterns)),
    ...(relaxed ? [relaxedLine(relaxed)] : []),
    field('format', describeParams(format, params)),
    field('payload', describePayload({ ...patterns, careBits }, size.payloadBits)),
  ];
}

export function packSummary(contents: Contents): string[] {
  return [...packLines(contents), explanation(EFFICIENCY)];
}

const RESPONSE_SOURCES = { netlist: 'the netlist', file: 'the simulated responses', chip: 'a good chip' };

function describeResponses(responses: ResponseResult | undefined): string {
  if (!responses) return 'not checked: the image applies the vectors, and cannot tell a good chip from a bad one';
  const { source, compactor = 'x-canceling', signature, unknownBits, observability, controlBits } = responses;
  const compared = `compared with signature ${hex32(signature)}, from ${RESPONSE_SOURCES[source]}`;
  if (controlBits === 0) return compared;
  const keptOut = `${counted(unknownBits, 'unknown bit')} kept out with ${counted(controlBits, 'control bit')} (${compactor})`;
  return `${compared}; ${keptOut}, observability ${percent(observability, 2)}`;
}

function testLines(
  { responses, coverage, generated }: Pick<CoreResult, 'responses' | 'coverage' | 'generated'>,
  isForeign = false,
): string[] {
  const lines = [field('responses', isForeign ? "left to the firmware's own verdict" : describeResponses(responses))];
  if (!isForeign && responses?.controlBits) lines.push(explanation(OBSERVABILITY));
  if (responses?.topUpVectors) {
    lines.push(
      field('topped up', `with ${counted(responses.topUpVectors, 'vector')}, for faults that the compactor would hide`),
    );
  }
  for (const each of [coverage, coverage?.transition]) if (each) lines.push(...coverageLines(each, generated));
  return lines;
}

function coverageLines(coverage: NonNullable<CoreResult['coverage']>, generated: boolean | undefined): string[] {
  const lines: string[] = [];
  const share = (detected: number): string => percent(detected / Math.max(1, coverage.faults), 2);
  const {
    faults,
    detectedByGiven,
    detectedByApplied,
    detectedAtCells = detectedByApplied,
    possiblyDetected,
  } = coverage;
  const shares = `${share(detectedByGiven)} by the ${generated ? 'generated' : 'given'} patterns, ${share(detectedByApplied)} by the applied vectors`;
  lines.push(field('coverage', `${shares}, of ${counted(faults, `collapsed ${coverage.model ?? 'stuck-at'} fault`)}`));
  if (detectedAtCells > detectedByApplied) {
    lines.push(
      explanation(
        `The second figure is what changes the verdict. Before the compactor it is ${share(detectedAtCells)}.`,
      ),
    );
  }
  if (possiblyDetected) {
    lines.push(
      explanation(
        `It leaves out ${counted(possiblyDetected, 'fault')} for which the verdict depends on unknown values.`,
      ),
    );
  }
  if (coverage.aliasingChecked === false) lines.push(explanation(ALIASING));
  const { pinFaults, faultCoverage = 0, testCoverage = 0 } = coverage;
  if (pinFaults) lines.push(field('pin faults', describePinCoverage({ pinFaults, faultCoverage, testCoverage })));
  return lines;
}

function contentLines(result: VerifyResult): string[] {
  if (result.format === 'unknown') return [field('patterns', describePatterns(result.patterns))];
  if (!result.cores) return packSummary(result);
  const coreLines = (core: CoreResult): string[] => [...packLines(core), ...testLines(core)];
  return [
    ...result.cores.flatMap((core) => [
      field('core', printable(core.name)),
      ...coreLines(core).map((line) => `  ${line.replace(/ {2}/, '')}`),
    ]),
    field('payload', `${counted(result.size.payloadBits, 'bit')} in all`),
    explanation(EFFICIENCY),
  ];
}

function ringFindings(stream: StreamResult): string[] {
  const { leastRingWords: least, inequality, remedy, smallRing, ringWords } = stream;
  const { u, e, processorCycles, testerCycles, holds, leastRingWords: predicted } = inequality;
  const proof = least > 1 ? `a ring of ${grouped(least - 1)} overflows` : 'there is none smaller';
  const lines = [
    field('least ring', `${counted(least, 'word')}${remedy ? ' without the remedy' : ''}: that passes, and ${proof}`),
    field(
      'inequality',
      `Mu + eNb/k = ${grouped(processorCycles)} ${holds ? '<' : '≥'} ${grouped(testerCycles)} cycles at M = ${grouped(ringWords)}, ` +
        `u = ${grouped(u)}, e = ${grouped(e)}; ${predicted ? `it holds first at M = ${grouped(predicted)}` : 'it holds for no M'}`,
    ),
    explanation("This only estimates the ring (Jas and Touba): the CPU's time for M words against the tester's."),
    explanation('A word takes u cycles to read; e vectors end within M words, and each shifts for Nb/k cycles.'),
  ];
  if (remedy) {
    const what = {
      pause: `${counted(stream.idleClocks, 'idle clock')} in the stream`,
      slow: `the tester runs at ${stream.testerMhz} MHz`,
      reorder: 'the vectors are in another order',
    }[remedy.kind];
    const signed = (value: number): string => `${value < 0 ? '-' : '+'}${grouped(Math.abs(value))}`;
    lines.push(
      field(
        'remedy',
        `${remedy.kind}: ${what}; ${signed(remedy.addedBits)} bits, ${signed(remedy.addedCycles)} cycles`,
      ),
    );
  }
  if (stream.testerIsFaster) {
    const advice = smallRing
      ? `; a ring of ${smallRing.ringWords} sustains a tester clock of ${smallRing.testerMhz} MHz`
      : '';
    lines.push(field('pace', `the tester is faster than the decoder${advice}`));
  }
  return lines;
}

function streamLines({ stream }: VerifyResult | BuildResult): string[] {
  if (!stream) return [];
  const margin = stream.margin > 0 ? `, with a margin of ${stream.margin}%` : '';
  return [
    field(
      'tester',
      `${counted(stream.words, 'word')} on ${counted(stream.channels, 'channel')} at ${stream.testerMhz} MHz${margin}`,
    ),
    field('ring', `${counted(stream.ringWords, 'word')} at ${hex32(stream.ringAddress)}`),
    ...(stream.headroom === undefined ? [] : [field('headroom', describeHeadroom(stream.headroom))]),
    ...('inequality' in stream ? ringFindings(stream) : []),
  ];
}

function ownResponsesLines(result: VerifyResult | BuildResult): string[] {
  if (!('ownResponses' in result) || result.ownResponses === undefined) return [];
  const flag = `--responses ${shellWord(result.ownResponses)}`;
  return [
    explanation(`The pattern file holds the responses to these vectors. For a signature with no netlist, add ${flag}`),
  ];
}

export function imageSummary(result: VerifyResult | BuildResult): string[] {
  const { cpu, size, limits, run, power } = result;
  const { patterns } = result.relaxed ?? result;
  const mhz = Number((run.cycles / run.seconds / 1e6).toPrecision(6));
  return [
    ...contentLines(result),
    field('code', `${counted(size.codeBytes, 'byte')} for ${cpu}`),
    field('start', describeStart(cpu, result.startAddress)),
    ...streamLines(result),
    '',
    ...memoryUse(size, limits),
    '',
    field('run', `${counted(run.instructions, 'instruction')}, ${counted(run.cycles, 'cycle')}`),
    field('test time', `${duration(run.seconds)} at ${mhz} MHz`),
    field('timing', describeTiming(cpu, result.timing)),
    explanation(BRIDGE),
    field('RAM', `${counted(run.ramTouchedBytes, 'byte')} touched, peak stack ${counted(run.peakStackBytes, 'byte')}`),
    field('shift power', `${grouped(power.average)} weighted transitions on average, ${grouped(power.peak)} at peak`),
    explanation(WEIGHTED_TRANSITIONS),
    ...(result.cores ? [] : testLines(result, result.format === 'unknown')),
    ...ownResponsesLines(result),
    field(
      'PASS',
      `all ${result.relaxed?.centres ? counted(patterns.vectors, 'vector') : counted(patterns.careBits, 'care bit')} reached the chains`,
    ),
    ...(result.probe ? [field('PROBE', PROBE)] : []),
  ];
}
