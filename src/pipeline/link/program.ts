/** The steps of an image that tests the given cores in turn. */
import { describeParams } from '../../coding/params.js';
import type { Program, Step } from '../../image/link.js';
import type { Soc } from '../../soc/soc.js';
import { openRingStep, ringBytes, ringStateAddress } from '../../stream/ring-layout.js';
import type { EncodedCore } from '../encode/encode-core.js';

const CANCELER_BYTES = 16;

/** The addresses of the state in RAM, where the image has it. */
interface States {
  ring?: number;
  canceler?: number;
}

function stepsFor(
  { core, format, params, payload, workBytes, tableBytes, random, check }: EncodedCore,
  states: States,
): Step[] {
  const streamed = states.ring !== undefined;
  const canceling = states.canceler !== undefined;
  const step = (routine: string, argument: Step['argument'], purpose: string): Step => ({
    routine,
    argument,
    streamed: false,
    canceling,
    port: states.canceler ?? core.port.address,
    workBytes: 0,
    purpose: core.name ? `${core.name}: ${purpose}` : purpose,
  });
  const steps: Step[] = [];
  if (states.canceler !== undefined) {
    const control = Uint32Array.from([states.canceler, ...(check?.control ?? [0])]);
    steps.push({ ...step('canceler', control, 'X-canceling'), canceling: false, port: core.port.address });
  }
  if (random) steps.push(step(random.format.name, random.payload, 'pseudo-random vectors'));
  const decode = step(format.name, states.ring ?? payload, describeParams(format.name, params));
  steps.push({ ...decode, streamed, workBytes: workBytes + (streamed ? tableBytes : 0) });
  if (check) steps.push(step('signature', Uint32Array.of(check.unloadWords, check.signature), 'signature'));
  return steps;
}

/** All that the routines read for one core, from ROM or from the ring, but for the addresses of their state. */
export function payloadBitsOf({ payload, random, check }: EncodedCore): number {
  return 32 * (payload.length + (random?.payload.length ?? 0) + (check ? 2 : 0) + (check?.control?.length ?? 0));
}

/** `ringWords` counts only with a tester. Cores share routines, so if one polls or cancels X bits, all do. */
export function programFor(encodings: EncodedCore[], soc: Soc, ringWords = soc.tester?.ring ?? 1): Program {
  const ports = encodings.map(({ core }) => core.port);
  const reserved = soc.tester ? ringBytes(ringWords) : 0;
  const canceling = encodings.some(({ check }) => check?.control);
  const states = {
    ring: soc.tester && ringStateAddress(soc, ringWords),
    canceler: canceling ? soc.ram.origin + reserved : undefined,
  };
  return {
    soc,
    polled: ports.some(({ handshake }) => handshake === 'poll'),
    steps: [
      ...(soc.tester ? [openRingStep(soc, ringWords, ports[0].address)] : []),
      ...encodings.flatMap((encoded) => stepsFor(encoded, states)),
    ],
    ringBytes: reserved,
    stateBytes: canceling ? CANCELER_BYTES : 0,
    resultPort: ports[ports.length - 1].address,
  };
}
