/** `selftest.h`, for users who call the test from their own firmware. */
import { hex32 } from '../../base/numbers.js';
import { entryOf, type Placement } from '../link.js';
import { type CheckPlan, workLayout } from './check-source.js';

/** A label in `selftest_run`, from which `verify` knows that the state at the start of RAM is in use. */
export const FIXED_STATE_LABEL = 'scanpack_uses_fixed_state';

export function writeHeader(placement: Placement, plan: CheckPlan): string {
  const { program, payloads, routines, ring, state } = placement;
  const prototypes = routines.slice(1).map(({ stub, target }) => {
    const first = target.streamed ? 'scanpack_ring *ring' : 'const uint32_t *payload';
    return `void ${stub.entry}(${first}, scanpack_port port, uint32_t *work);`;
  });
  const arrays = payloads.flatMap((payload) =>
    payload ? `extern const uint32_t ${payload.name}[${payload.size / 4}];` : [],
  );
  const calls = program.steps.map(({ argument, port }, step) => {
    const first = payloads[step]?.name ?? `(scanpack_ring *)${hex32(argument as number)}u`;
    return `  ${entryOf(placement, step)}(${first}, (scanpack_port)${hex32(port)}u, work);`;
  });
  if (ring.size + state.size > 0) calls.unshift(`  __asm__ volatile("${FIXED_STATE_LABEL}_%=:" : :);`);
  const ringLines = plan.stream
    ? `
/* The tester writes to this many words at the linker symbol selftest_ring_start, or else at the start of RAM. */
#define SELFTEST_RING_WORDS ${plan.stream.ringWords}
`
    : '';
  return `/* The self-test as a function, for your own firmware. */
#ifndef SELFTEST_H
#define SELFTEST_H

${plan.stream ? '#undef SCANPACK_STREAM\n#define SCANPACK_STREAM 1\n' : ''}#include "scanpack_payload.h"

/* The words of RAM that \`work\` must have. They need no initial value. */
#define SELFTEST_WORK_WORDS ${workLayout(placement, plan).words}
${ringLines}
/* Verdicts, as the port's RESULT register has them. The last two say nothing about the chip. */
#define SELFTEST_PASSED 1
#define SELFTEST_FAILED 2
#define SELFTEST_OVERRUN 3 /* the tester overwrote a word of the ring */
#define SELFTEST_WRONG_IMAGE 4 /* the port has another identity */

#ifdef __cplusplus
extern "C" {
#endif

/* Runs the test and returns its verdict. It writes no RESULT, and can be called again after any verdict. */
int selftest_check(uint32_t *work);

/* Writes a verdict to RESULT, which drives the port's \`done\` and \`pass\`, and ends a run of \`scanpack verify\`. */
void selftest_report(int verdict);

${[...arrays, ...prototypes].join('\n')}

/* Runs the test as the image does: it returns only for a pass, and otherwise writes RESULT and stops. */
static inline void selftest_run(uint32_t *work) {
${calls.join('\n')}
}

#ifdef __cplusplus
}
#endif

#endif
`;
}
