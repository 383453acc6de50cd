/** The devices of a machine. A new kind is a file in this folder and a line in the list below. */
import type { Device, DeviceHost } from '../bus/device.js';
import type { Machine } from '../machine.js';
import { registerBlocks } from './register-block.js';
import { ScanPort } from './scan-port.js';
import { Tester } from './tester.js';

/** These know of each other: FEED counts the tester's words, and the tester's faults name the vector at the ports. */
function portsAndTester(machine: Machine, host: DeviceHost): Device[] {
  const vectorsCaptured = (): number => ports.reduce((sum, port) => sum + port.captures, 0);
  const tester = machine.tester && new Tester(machine.tester, host, machine.ram, vectorsCaptured);
  const { onPortAccess } = machine;
  const ports: ScanPort[] = machine.ports.map(
    (config, index) => new ScanPort(config, host, tester, onPortAccess && { index, onPortAccess }),
  );
  return tester ? [...ports, tester] : ports;
}

const DEVICE_KINDS: ((machine: Machine, host: DeviceHost) => Device[])[] = [
  portsAndTester,
  (machine, host) => machine.createDevices?.(host) ?? [],
];

/** The first device at an address answers, so the registers that the SoC only declares come after the processor's own. */
export function createDevices(machine: Machine, host: DeviceHost, ofProcessor: Device[]): Device[] {
  return [...DEVICE_KINDS.flatMap((create) => create(machine, host)), ...ofProcessor, ...registerBlocks(machine, host)];
}
