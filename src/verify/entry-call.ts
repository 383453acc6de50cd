/** Prepares a run that starts at a function: it does what start-up code would have done for C. */
import type { EntryCall } from '../../emulator/machine.js';
import { ScanpackError } from '../base/errors.js';
import { didYouMean } from '../base/spelling.js';
import type { AddressRange, ImageSymbol, Segment } from '../chip/memory.js';
import type { Image } from '../image/image.js';
import { endOf, holds } from './placement.js';

const ZEROED_SECTIONS = /bss|^(COMMON|(ER_)?ZI)\b/i;
/** The strictest of the two calling conventions. */
const STACK_ALIGNMENT = 16;

function functionNamed({ symbols, sections }: Image, name: string): ImageSymbol {
  if (symbols.length === 0) throw new ScanpackError('usage', '--entry needs an ELF file that has its symbols');
  const isCode = ({ kind, address }: ImageSymbol): boolean =>
    kind === 'function' ||
    (kind === 'label' && sections.some((section) => section.kind === 'code' && holds(section, address)));
  const code = symbols.filter(isCode);
  const [found, ...others] = code.filter((symbol) => symbol.name === name);
  if (!found) {
    const functions = code.filter(({ kind }) => kind === 'function').map((symbol) => symbol.name);
    const advice = functions.length > 0 ? `\n  ${didYouMean(name, functions.slice(0, 1000)).slice(0, 300)}` : '';
    throw new ScanpackError('usage', `--entry: the image has no function ${JSON.stringify(name)}${advice}`);
  }
  if (others.every(({ address }) => address === found.address)) return found;
  throw new ScanpackError('usage', `--entry: the image has several functions named ${JSON.stringify(name)}`);
}

/** `rams` has the main RAM first. `stackTops` are where the firmware's own stack may begin, the likeliest last. */
export function planEntry(
  image: Image,
  name: string,
  rams: AddressRange[],
  stackTops: number[],
  ring: AddressRange[],
): { call: EntryCall; variables: Segment[] } {
  const inRam = (address: number): boolean => rams.some((ram) => holds(ram, address));
  const initialised = (image.initialData ?? []).filter(({ address }) => inRam(address));
  const zeroed = image.sections
    .filter((section) => inRam(section.address) && ZEROED_SECTIONS.test(section.name))
    .map(({ address, size }) => ({ address, bytes: new Uint8Array(size) }));

  const [ram] = rams;
  const top = stackTops.findLast((address) => inRam(address - 1)) ?? endOf(ram);
  const lastOf = (ranges: AddressRange[]): number =>
    ranges
      .filter(({ address }) => holds(ram, address))
      .reduce((end, range) => Math.max(end, endOf(range)), ram.address);
  const belowStack = lastOf([...image.sections.filter((section) => !/stack/i.test(section.name)), ...ring]);
  const aboveStack = Math.max(lastOf([...image.sections, ...ring]), holds(ram, top - 1) ? top : 0);
  // The stack may lie right behind the variables, or at the end of RAM.
  const free = endOf(ram) - aboveStack > aboveStack - belowStack ? aboveStack : belowStack;
  const call = {
    address: functionNamed(image, name).address,
    stackPointer: top - (top % STACK_ALIGNMENT),
    argument: 8 * Math.ceil(free / 8),
    globalPointer: image.symbols.find((symbol) => symbol.name === '__global_pointer$')?.address,
  };
  return { call, variables: [...zeroed, ...initialised] };
}
