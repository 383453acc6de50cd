/** The steps of an image that tests the given cores in turn. */

import { describeParams } from '../../coding/params.js';
import { type CompactorFirmware, stateBytesOf } from '../../compaction/compactor.js';
import type { Placement, Program, Step } from '../../image/link.js';
import { place } from '../../image/link.js';
import type { Soc } from '../../soc/soc.js';
import { openRingStep, ringBytes, ringStateAddress } from '../../stream/ring-layout.js';
import type { EncodedCore } from '../encode/encode-core.js';
import type { SignedCore } from '../sign/sign.js';
import { passesOf, storedPasses } from '../sign/sign.js';

/** The payload of the `signature` routine. */
const SIGNATURE_WORDS = 2;

/** What the cores' routines share in RAM, where the image has it. */
interface SharedState {
  ringState?: number;
  compactor?: CompactorFirmware & { address: number };
}

/** It also restarts the port, so it comes before all that counts on the port's state. */
function identityStep({ tests: { core } }: SignedCore): Step[] {
  const { identity, launchMode, address } = core.port;
  if (identity === undefined) return [];
  const purpose = core.name ? `${core.name}: identity` : 'identity';
  const [routine, argument] = launchMode
    ? ['launch', Uint32Array.of(identity, launchMode)]
    : ['identity', Uint32Array.of(identity)];
  return [{ routine, argument, streamed: false, windowed: false, port: address, workBytes: 0, purpose }];
}

function stepsFor(signed: SignedCore, { ringState, compactor }: SharedState): Step[] {
  const { tests, check } = signed;
  const { name, port } = tests.core;
  const step = (routine: string, argument: Step['argument'], purpose: string): Step => ({
    routine,
    argument,
    streamed: false,
    windowed: compactor !== undefined,
    port: compactor?.address ?? port.address,
    workBytes: 0,
    purpose: name ? `${name}: ${purpose}` : purpose,
  });
  const steps: Step[] = [];
  if (compactor) {
    const words = Uint32Array.from([compactor.address, ...(check?.control ?? compactor.idleControl)]);
    steps.push({ ...step(compactor.routine, words, compactor.purpose), windowed: false, port: port.address });
  }
  for (const pass of tests.prelude) steps.push(step(pass.format.name, pass.payload, 'pseudo-random vectors'));
  const streamed = ringState !== undefined;
  for (const pass of storedPasses(signed)) {
    const { format, params, payload, workBytes, tableBytes } = pass;
    const purpose = pass === signed ? describeParams(format.name, params) : 'top-up vectors';
    const decode = step(format.name, ringState ?? payload, purpose);
    const basic = format.usesOptionalPart?.(payload) === false;
    steps.push({ ...decode, streamed, basic, workBytes: workBytes + (streamed ? tableBytes : 0) });
  }
  if (check) steps.push(step('signature', Uint32Array.of(check.unloadWords, check.signature), 'signature'));
  return steps;
}

/** All that the routines read for one core, from ROM or from the ring, but for the addresses of their state. */
export function payloadBitsOf(signed: SignedCore): number {
  const vectorWords = passesOf(signed).reduce((sum, { payload }) => sum + payload.length, 0);
  const checkWords = signed.check ? SIGNATURE_WORDS + signed.check.control.length : 0;
  return 32 * (vectorWords + checkWords);
}

/** `ringWords` counts only with a tester. Cores share routines, so if one polls or needs a compactor's, all do. */
export function programFor(cores: SignedCore[], soc: Soc, ringWords = soc.tester?.ring ?? 1): Program {
  const ports = cores.map(({ tests }) => tests.core.port);
  const reserved = soc.tester ? ringBytes(ringWords) : 0;
  const firmware = cores.find(({ check }) => check)?.check?.compactor.firmware;
  const shared = {
    ringState: soc.tester && ringStateAddress(soc, ringWords),
    compactor: firmware && { ...firmware, address: soc.ram.origin + reserved },
  };
  return {
    soc,
    polled: ports.some(({ handshake }) => handshake === 'poll'),
    steps: [
      ...cores.flatMap(identityStep),
      ...(soc.tester ? [openRingStep(soc, ringWords, ports[0].address)] : []),
      ...cores.flatMap((signed, core) => stepsFor(signed, shared).map((step) => ({ ...step, core }))),
    ],
    ringBytes: reserved,
    stateBytes: Math.max(0, ...cores.map(({ check }) => (check ? stateBytesOf(check) : 0))),
    resultPort: ports[ports.length - 1].address,
  };
}

/** The memory that the payloads and their decoders take, before any signature: what formats are compared by. */
export function footprintOf(encodings: EncodedCore[], soc: Soc): Placement {
  const unsigned = encodings.map((encoded) => ({ ...encoded, check: undefined }));
  return place(programFor(unsigned, soc));
}
