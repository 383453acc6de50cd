/** `selftest.c`: the image's steps as a function that returns its verdict, and keeps all its state in `work`. */
import { hex32 } from '../../base/numbers.js';
import { entryOf, type Placement } from '../link.js';
import { comment } from './c-comment.js';

/** `scanpack_rewinding` in `scanpack_check.h`. */
export interface Rewinding {
  chains: number;
  hasSlices: boolean;
  settingWords: number;
  flushWords: number;
  steering: number[];
  paddingWords: number;
}

export interface CheckedCore {
  portAddress: number;
  hasRestart: boolean;
  /** The DATA writes after the last capture. */
  unloadWords: number;
  /** Where a signature is compared on a port without RESTART. */
  rewinding?: Rewinding;
}

export interface CheckPlan {
  cores: CheckedCore[];
  stream?: { ringWords: number; words: number };
}

/** As in `scanpack_leave_tag`. */
export const CHECK_TAG = Uint32Array.of(0x6b636863, 0x9d1c57a3);
export const RING_SYMBOL = 'selftest_ring_start';

/** A `scanpack_ring_state`, behind a spare word: a state that lay directly behind its ring would have no way out. */
const RING_STATE_WORDS = 1 + 7;

/** Where the states begin, in words. The routines' work area comes first. */
export function workLayout(
  { work, state }: Placement,
  { stream }: CheckPlan,
): Record<'state' | 'ring' | 'words', number> {
  const states = (work.size + state.size) / 4;
  return { state: work.size / 4, ring: states + 1, words: Math.max(1, states + (stream ? RING_STATE_WORDS : 0)) };
}

const portAt = (address: number): string => `(scanpack_port)${hex32(address)}u`;

function rewindingTable({ rewinding }: CheckedCore, core: number): string[] {
  if (!rewinding) return [];
  const { chains, hasSlices, settingWords, flushWords, steering, paddingWords } = rewinding;
  const fields = [
    chains,
    Number(hasSlices),
    settingWords,
    flushWords,
    `{${steering.map(hex32).join(', ')}}`,
    paddingWords,
  ];
  return [`static const scanpack_rewinding rewinding_${core} = {${fields.join(', ')}};`];
}

function statementsOf(placement: Placement, { cores, stream }: CheckPlan, index: number): string[] {
  const { steps, soc } = placement.program;
  const { routine, streamed, windowed, port, core, purpose } = steps[index];
  const [payload, entry] = [placement.payloads[index]?.name, entryOf(placement, index)];
  if (routine === 'identity' || routine === 'launch') {
    return [
      `if (scanpack_port_identity(${portAt(port)}) != ${payload}[0]) return SELFTEST_WRONG_IMAGE;`,
      `scanpack_port_await_idle(${portAt(port)});`,
      routine === 'launch'
        ? `scanpack_port_restart_in(${portAt(port)}, ${payload}[1]);`
        : `scanpack_port_restart(${portAt(port)});`,
    ];
  }
  if (core === undefined) {
    return [
      `uint32_t *start = ${RING_SYMBOL} ? ${RING_SYMBOL} : (uint32_t *)${hex32(soc.ram.origin)}u;`,
      `scanpack_join_stream(ring, start, SELFTEST_RING_WORDS, ${stream?.words}, ${portAt(port)});`,
    ];
  }
  const { portAddress, hasRestart, unloadWords, rewinding } = cores[core];
  const registers = portAt(portAddress);
  const handle = windowed ? 'state' : registers;
  const isFirst = steps[index - 1]?.core !== core;
  const lines = isFirst && rewinding ? [`scanpack_rewind(&rewinding_${core}, ${registers}, state);`] : [];
  lines.push(comment(purpose));
  if (routine === 'signature') {
    lines.push(`if (!scanpack_has_signature(${payload}, ${handle})) verdict = SELFTEST_FAILED;`);
  } else if (streamed) {
    lines.push(
      `if (!scanpack_decode_guarded(ring, ${handle}, work, ${entry})) {`,
      ...(hasRestart ? [] : [`  scanpack_break_off(${registers}, state, ${unloadWords});`]),
      '  return verdict == SELFTEST_FAILED ? verdict : SELFTEST_OVERRUN;',
      '}',
    );
  } else if (isFirst && placement.state.size > 0) {
    lines.push(`${entry}(${payload}, ${registers}, (uint32_t *)((uintptr_t)state + 1));`);
  } else {
    lines.push(`${entry}(${payload}, ${handle}, work);`);
  }
  return lines;
}

/** A failed core does not end the test, so that every call takes the whole stream and leaves each port alike. */
export function writeCheckSource(placement: Placement, plan: CheckPlan): string {
  const { steps, resultPort } = placement.program;
  const layout = workLayout(placement, plan);
  const statements = steps.flatMap((_, index) => statementsOf(placement, plan, index));
  const definitions = [
    '#include "scanpack_check.h"',
    ...(plan.stream
      ? ['#include "scanpack_check_ring.h"', '', `extern uint32_t ${RING_SYMBOL}[] __attribute__((weak));`]
      : []),
    '',
    ...plan.cores.flatMap(rewindingTable),
  ];
  const body = [
    ...(statements.some((line) => /\bstate[,)]/.test(line)) ? [`uint32_t *state = work + ${layout.state};`] : []),
    ...(plan.stream ? [`scanpack_ring *ring = (scanpack_ring *)(work + ${layout.ring});`] : []),
    'int verdict = SELFTEST_PASSED;',
    ...(plan.stream || placement.state.size > 0 ? ['scanpack_leave_tag();'] : []),
    ...statements,
    'return verdict;',
  ];
  return `#include "selftest.h"

#ifdef SCANPACK_REPEATABLE
${definitions.join('\n').trimEnd()}

int selftest_check(uint32_t *work) {
${body.map((line) => `  ${line}`).join('\n')}
}

void selftest_report(int verdict) {
  scanpack_port_report(${portAt(resultPort)}, (uint32_t)verdict);
}
#endif
`;
}
