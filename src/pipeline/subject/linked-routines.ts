/** Checks what scanpack's routines rely on, in an image that someone else has linked. */
import { ScanpackError } from '../../base/errors.js';
import { wordsToBytes } from '../../base/files/words.js';
import { hex32 } from '../../base/numbers.js';
import type { AddressRange } from '../../chip/memory.js';
import { readControl, writeControl } from '../../compaction/canceling/control.js';
import { type CompactorFirmware, stateBytesOf } from '../../compaction/compactor.js';
import { xCanceling } from '../../compaction/x-canceling/index.js';
import type { Image } from '../../image/image.js';
import { CHECK_TAG, RING_SYMBOL } from '../../image/source/check-source.js';
import { FIXED_STATE_LABEL } from '../../image/source/header.js';
import { isNamed } from '../../image/source/prefix.js';
import { END_WINDOW } from '../../image/stubs.js';
import { roomIn } from '../../soc/resolve-soc.js';
import { ringAddress, ringBytes } from '../../stream/ring-layout.js';
import { corePrefix } from '../../verify/care-bits.js';
import type { Subject, SubjectCore } from './subject.js';

const OPEN_RING = 'scanpack_open_ring';
/** A table that differs in more is another plan, which the runs judge. */
const MOST_DAMAGED_WORDS = 2;
const VARIABLE_SECTIONS = /^\.s?(data|bss)\b/;
/** A variable named so is the room that was left for the state. */
const RESERVATION = /^(scanpack|selftest)_(?!work$)|_selftest_ring_start$/i;

interface FixedState extends AddressRange {
  name: string;
  /** Whether it is where the build put it, as opposed to where the user did. */
  isDefault: boolean;
}

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

function wordAt({ segments }: Image, address: number): number | undefined {
  const segment = segments.find((each) => address >= each.address && address + 4 <= each.address + each.bytes.length);
  return segment && bufferOf(segment.bytes).readUInt32LE(address - segment.address);
}

function findWords({ segments }: Image, words: Uint32Array): number | undefined {
  for (const { address, bytes } of segments) {
    const offset = bufferOf(bytes).indexOf(wordsToBytes(words));
    if (offset >= 0) return address + offset;
  }
  return undefined;
}

/**
 * Some damage to a mask changes no verdict that a run could show, so the words are compared too. One damaged word leaves
 * half of the table to find it by. Firmware that stores its masks in another form has neither half.
 */
function findControl(image: Image, { target, canceling }: SubjectCore): number | undefined {
  const control = canceling?.control;
  if (!control) return undefined;
  const whole = findWords(image, control);
  if (whole !== undefined) return whole;
  const half = control.length >>> 1;
  const tail = findWords(image, control.subarray(half));
  const start = findWords(image, control.subarray(0, half)) ?? (tail === undefined ? undefined : tail - 4 * half);
  if (start === undefined) return undefined;
  const [wrong, ...others] = [...control.keys()].filter((at) => wordAt(image, start + 4 * at) !== control[at]);
  if (others.length >= MOST_DAMAGED_WORDS) return undefined;
  const { compactor } = canceling;
  const words = compactor.filter ? `the control words of ${compactor.name}` : 'the X-canceling masks';
  throw new ScanpackError(
    'signature-mismatch',
    `${corePrefix(target)}${words} are not those of the build\n` +
      `  the word at ${hex32(start + 4 * wrong)} should be ${hex32(control[wrong])}`,
  );
}

/** The canceler's payload is its state's address, and then control words. */
function cancelerPayloads(image: Image): number[] {
  if (!image.symbols.some(({ name }) => isNamed(name, END_WINDOW))) return [];
  return image.symbols.flatMap(({ name, address, size }) => {
    if (!/(^|_)scanpack_payload_\d+$/.test(name) || wordAt(image, address + size - 4) !== 0) return [];
    const words = Uint32Array.from({ length: size / 4 - 1 }, (_, at) => wordAt(image, address + 4 + 4 * at) ?? 0);
    const windows = readControl(words);
    return writeControl(windows).length === words.length && windows.every(({ writes }) => writes > 0) ? address : [];
  });
}

/** selftest_check has its states in `work`. Unless selftest_run is called too, only the ring has a fixed place. */
function usesOnlyCheck(image: Image): boolean {
  return (
    findWords(image, CHECK_TAG) !== undefined && !image.symbols.some(({ name }) => name.startsWith(FIXED_STATE_LABEL))
  );
}

/** Where selftest_check looks for the ring, if the linker has placed it. */
export function linkedRingAddress({ symbols }: Image): number | undefined {
  return symbols.find(({ name }) => isNamed(name, RING_SYMBOL))?.address;
}

function fixedStates(image: Image, { soc, cores, stream }: Subject): FixedState[] {
  const { origin } = soc.ram;
  const ring = stream ? ringBytes(stream.feed.ringWords) : 0;
  const payloads = [
    ...cores.flatMap((core) => {
      const [at, { compactor, control } = {}] = [findControl(image, core), core.canceling];
      return at !== undefined && compactor && control ? { at: at - 4, size: stateBytesOf({ compactor, control }) } : [];
    }),
    ...cancelerPayloads(image).map((at) => ({ at, size: (xCanceling.firmware as CompactorFirmware).stateBytes })),
  ];
  if (usesOnlyCheck(image)) {
    const size = 4 * (stream?.feed.ringWords ?? 0);
    return stream
      ? [{ name: 'the ring', address: stream.ringAddress, size, isDefault: linkedRingAddress(image) === undefined }]
      : [];
  }
  const states = payloads
    .map(({ at, size }) => ({ address: wordAt(image, at) ?? -1, size }))
    .filter(({ address }) => address >= origin && address < origin + roomIn(soc, soc.ram))
    .map(({ address, size }) => ({
      name: "X-canceling's state",
      address,
      size,
      isDefault: address === origin + ring,
    }));
  const hasOwnRing =
    stream?.ringAddress === ringAddress(soc) && image.symbols.some(({ name }) => isNamed(name, OPEN_RING));
  return hasOwnRing ? [...states, { name: 'the ring', address: origin, size: ring, isDefault: true }] : states;
}

/** A file without symbols still says where its sections of variables are. */
function variablesOf({ symbols, sections }: Image): (AddressRange & { name: string })[] {
  if (symbols.length === 0) return sections.filter(({ name }) => VARIABLE_SECTIONS.test(name));
  return symbols.filter(({ kind, name, size }) => kind === 'object' && size > 0 && !RESERVATION.test(name));
}

export function checkLinkedRoutines(image: Image, subject: Subject): void {
  const variables = variablesOf(image);
  for (const state of fixedStates(image, subject)) {
    const end = state.address + state.size;
    const isItsRoom = ({ address, size }: AddressRange): boolean =>
      !state.isDefault && address === state.address && size >= state.size;
    const hit = variables.find(
      (each) => each.address < end && state.address < each.address + each.size && !isItsRoom(each),
    );
    if (!hit) continue;
    throw new ScanpackError(
      'region-overflow',
      `${state.name}, at ${hex32(state.address)} to ${hex32(end - 1)}, lies over ${hit.name} at ${hex32(hit.address)}\n` +
        `  make the linker script leave those ${state.size} bytes free`,
    );
  }
}
