/** The filter that a SoC file gives a port, and whether a compactor can run on that port. */
import { ScanpackError } from '../base/errors.js';
import { grouped } from '../base/numbers.js';
import type { ChainGeometry, PortCompactor, PortSettings } from '../chip/scan-port.js';
import type { Compactor } from './compactor.js';
import type { Filter, FilterDesign } from './filter/filter.js';
import { COMPACTORS } from './registry.js';

type Port = PortCompactor & Pick<PortSettings, 'kind' | 'twoWay'>;

function refuse(cause: string): never {
  throw new ScanpackError('usage', cause);
}

export function filterOf({ kind, twoWay, compactor: name, compactorParams: params = {} }: Port): Filter | undefined {
  if (name === undefined) {
    return Object.keys(params).length > 0 ? refuse('port.compactorParams goes with port.compactor') : undefined;
  }
  const withFilter = COMPACTORS.filter(({ filter }) => filter);
  const design = withFilter.find((compactor) => compactor.name === name)?.filter;
  if (!design) {
    const names = withFilter.map((compactor) => compactor.name).join(', ');
    refuse(`port.compactor must be one of ${names}, not ${JSON.stringify(name)}\n  the others need no hardware`);
  }
  if (kind !== 'slices') refuse(`${name} works on whole slices, so it needs a port.kind of slices`);
  if (twoWay) refuse(`the hardware of ${name} does not go with two-way chains`);
  const { ranges = {} } = design;
  for (const [key, value] of Object.entries(params)) {
    if (!Object.hasOwn(ranges, key)) {
      refuse(
        `port.compactorParams of ${name} has ${Object.keys(ranges).join(', ') || 'no keys'}, and not ${JSON.stringify(key)}`,
      );
    }
    const [least, most] = ranges[key];
    if (value < least || value > most) refuse(`port.compactorParams.${key} takes ${least} to ${grouped(most)}`);
  }
  return { design, params };
}

/** Those of the filter's Verilog module, as text. Ports that give the same have the same filter. */
export function filterParameters(design: FilterDesign, port: ChainGeometry & PortCompactor, outputs: number): string {
  const size = { chains: port.chainLengths.length, outputs, params: port.compactorParams ?? {} };
  const parameters = { CHAINS: size.chains, ...design.verilogParameters?.(size) };
  return Object.entries(parameters)
    .map(([name, value]) => `${name} ${value}`)
    .join(', ');
}

export function runsOn({ name, filter }: Compactor, port: PortCompactor): boolean {
  return !filter || port.compactor === name;
}

export function checkRunsOn(compactor: Compactor, port: PortCompactor, core?: string): void {
  if (runsOn(compactor, port)) return;
  const { name } = compactor;
  refuse(
    `${name} needs hardware that the port${core ? ` of ${core}` : ''} does not have\n` +
      `  run insert with --compactor ${name}; for hardware of your own, set port.compactor to ${name} in the SoC file`,
  );
}
