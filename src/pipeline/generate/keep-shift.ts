/**
 * Relaxation keeps what the captures detect, and its few vectors can leave a broken shift unseen. Pseudo-random
 * vectors before them serve as a chain test, and leave the stored vectors and their fill as they are.
 */
import { counted } from '../../base/numbers.js';
import { clocksOf, type DataWrite, portRoutes } from '../../compaction/port-clocks.js';
import { countUnknowns } from '../../compaction/scan-out.js';
import { playTraffic } from '../../compaction/traffic.js';
import { ShiftGrader } from '../../faults/shift/grade-shift.js';
import { type ShiftTraffic, testerTraffic } from '../../faults/shift/shift-traffic.js';
import type { GeneratedCore } from '../encode/encode.js';
import type { EncodedCore } from '../encode/encode-core.js';
import type { NetlistSource } from '../load/responses.js';
import { allVectors, trafficOf } from '../sign/sign.js';
import { randomPass } from './random-vectors.js';

/** They cost time, but no payload. */
const CHAIN_TEST_VECTORS = 32;

export function shiftTrafficOf(encoded: EncodedCore, checksPadding: boolean): ShiftTraffic {
  const writes: DataWrite[][] = [];
  const backward = [false];
  const joined = new Set<number>();
  playTraffic(trafficOf(encoded), encoded.geometry, {
    shift: (word, width) => writes.at(-1)?.push({ word, width }),
    capture() {
      backward.push(backward[writes.length]);
      writes.push([]);
    },
    join: () => joined.add(writes.length),
    setDirection(isBackward) {
      backward[writes.length] = isBackward;
    },
  });
  return {
    ...portRoutes(encoded),
    checksPadding,
    backward,
    joined,
    clocksAfter: (vector) => clocksOf(encoded.geometry, writes[vector]),
  };
}

function findMissed(grader: ShiftGrader, rows: number[], encoded: EncodedCore): number[] {
  const shown = grader.findShown(rows, allVectors(encoded), shiftTrafficOf(encoded, true));
  return rows.filter((row) => !shown.has(row));
}

/** The faults in the shift that the given patterns show, and `encoded` does not. */
function findLost(grader: ShiftGrader, { model, shift }: NetlistSource, encoded: EncodedCore): number[] {
  const given = encoded.tests.core.patterns.cubes;
  const open = findMissed(grader, grader.rows, encoded);
  return shift ? [...grader.findShown(open, given, testerTraffic(model, shift, given))] : [];
}

export function countLostInShift(netlist: NetlistSource, encoded: EncodedCore): number {
  const { model, shift, faults } = netlist;
  return shift?.chains.length ? findLost(new ShiftGrader(model, shift, faults), netlist, encoded).length : 0;
}

/** Adds a chain test only if that shows a fault which the given patterns show and `relaxed` does not. */
export function keepShift(netlist: NetlistSource, relaxed: EncodedCore): GeneratedCore {
  const { model, shift, faults, respond } = netlist;
  const { core, prelude } = relaxed.tests;
  const unchanged = { encoded: relaxed, notes: [] };
  if (!shift?.chains.length || prelude.length > 0) return unchanged;
  const grader = new ShiftGrader(model, shift, faults);
  const lost = findLost(grader, netlist, relaxed);
  if (lost.length === 0) return unchanged;
  const encoded = { ...relaxed, tests: { ...relaxed.tests, prelude: [randomPass(core, CHAIN_TEST_VECTORS, 0)] } };
  // X-canceling would take payload for them, and could hide other faults.
  if (countUnknowns(respond(allVectors(encoded))) > 0) return unchanged;
  const regained = lost.length - findMissed(grader, lost, encoded).length;
  if (regained === 0) return unchanged;
  const note = `${CHAIN_TEST_VECTORS} pseudo-random vectors go first as a chain test, for ${counted(regained, 'fault')} in the shift that the relaxed vectors might not show`;
  return { encoded, notes: [note] };
}
