/** Fills in a SoC description's defaults, and checks its address map. */

import { ScanpackError } from '../base/errors.js';
import { hex32 } from '../base/numbers.js';
import { isArm, startAddress } from '../chip/cpus.js';
import { PORT_BYTES } from '../chip/scan-port.js';
import { DEFAULT_SOC, DEFAULT_TESTER, type PortOptions, type Region, type Soc, type SocOptions } from './soc.js';
import { checkSocOptions } from './soc-schema.js';

export function overlay<T extends object>(under: T | undefined, over: object | undefined): T {
  return {
    ...under,
    ...Object.fromEntries(Object.entries(over ?? {}).filter(([, value]) => value !== undefined)),
  } as T;
}

/** Key by key, so that a flag changes one setting and leaves the rest of the SoC file as it is. */
export function overrideSoc(under: SocOptions, over: SocOptions): SocOptions {
  const merged = overlay(under, over);
  for (const key of ['rom', 'ram', 'port', 'tester', 'timer'] as const) {
    if (under[key] && over[key]) merged[key] = overlay<object>(under[key], over[key]);
  }
  return merged;
}

export function portOf(soc: Soc, differences: Partial<PortOptions> | undefined): PortOptions {
  return overlay(soc.port, differences);
}

interface Mapped {
  name: string;
  origin: number;
  size?: number;
}

function addressMap(soc: Soc): Mapped[] {
  const ports = soc.cores?.map(({ name, port }) => ({ name: `the port of ${name}`, port })) ?? [
    { name: 'the scan port', port: undefined },
  ];
  return [
    { name: 'ROM', ...soc.rom },
    { name: 'RAM', ...soc.ram },
    ...(soc.regions ?? []).map(({ name, origin, size }) => ({ name: `the region ${name}`, origin, size })),
    ...ports.map(({ name, port }) => ({ name, origin: portOf(soc, port).address, size: PORT_BYTES })),
  ].sort((a, b) => a.origin - b.origin);
}

/** The given size, or else the room up to the next thing in the address map. */
export function roomIn(soc: Soc, region: Region): number {
  const next = addressMap(soc).find(({ origin }) => origin > region.origin);
  return region.size ?? (next?.origin ?? 2 ** 32) - region.origin;
}

function checkAddressMap(soc: Soc): void {
  addressMap(soc).forEach(({ name, origin, size }, index, map) => {
    const next: Mapped | undefined = map[index + 1];
    if (origin + (size || 1) <= (next?.origin ?? 2 ** 32)) return;
    const clash = next ? `overlaps ${next.name} at ${hex32(next.origin)}` : 'runs past the end of the address space';
    throw new ScanpackError('usage', `${name} at ${hex32(origin)} ${clash}`);
  });
}

function checkStartAddress({ cpu, rom }: Soc): void {
  if (startAddress(cpu, rom.origin) >= rom.origin) return;
  throw new ScanpackError(
    'usage',
    `Ibex starts 0x80 past a multiple of 256, so it cannot boot from ROM at ${hex32(rom.origin)}\n  give its boot address as rom.origin`,
  );
}

/** The timer may lie in a block of registers, but memories and ports would hide it. */
function checkTimer(soc: Soc): void {
  const timer = (['mtime', 'mtimecmp', 'msip'] as const).flatMap((name) => {
    const origin = soc.timer?.[name];
    return origin === undefined
      ? []
      : [{ name: `timer.${name}`, kind: 'registers' as const, origin, size: name === 'msip' ? 4 : 8 }];
  });
  if (timer.length === 0) return;
  if (isArm(soc.cpu)) throw new ScanpackError('usage', `timer.mtime is for RISC-V, and the CPU is ${soc.cpu}`);
  checkAddressMap({ ...soc, regions: [...(soc.regions ?? []).filter(({ kind }) => kind !== 'registers'), ...timer] });
}

export function resolveSoc(options: SocOptions = {}): Soc {
  if (options?.svd !== undefined)
    throw new ScanpackError('usage', 'svd is a key of SoC files: read the file with readSoc');
  const { tester, ...rest } = overrideSoc(DEFAULT_SOC, checkSocOptions(options));
  const soc = rest as Soc;
  if (tester?.mhz !== undefined) {
    soc.tester = overlay({ mhz: tester.mhz, ...DEFAULT_TESTER }, tester);
  } else if (Object.values(tester ?? {}).some((value) => value !== undefined)) {
    throw new ScanpackError('usage', 'a tester needs its clock: give --tester-mhz, or tester.mhz in the SoC file');
  }
  const twice = soc.cores?.find((core, index, cores) => cores.findIndex(({ name }) => name === core.name) < index);
  if (twice) throw new ScanpackError('usage', `two cores are named ${JSON.stringify(twice.name)}`);
  checkAddressMap(soc);
  checkTimer(soc);
  checkStartAddress(soc);
  return soc;
}

export function withoutLimits(soc: Soc): Soc {
  const [rom, ram] = [soc.rom, soc.ram].map((region) => ({ ...region, size: undefined }));
  return { ...soc, rom, ram, tester: soc.tester && { ...soc.tester, ring: undefined } };
}
