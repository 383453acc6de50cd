/** The top module's new ports, and the signals that are derived from them. */
import { ScanpackError } from '../../base/errors.js';
import type { PortDirection, VerilogExpression, WireReference } from '../../netlist/design.js';
import { addPort } from '../../netlist/edit.js';
import { identifier } from '../../netlist/verilog/names.js';
import { quoted } from '../../text/quoting.js';
import type { GateBuilder } from '../editing/gate-builder.js';
import { type Scope, Signal } from '../editing/scope.js';
import type { ScanPinNames, ScanPins } from '../scan/scan-types.js';

const DEFAULT_NAMES: Required<ScanPinNames> = {
  testMode: 'test_mode',
  launchSelect: 'launch_select',
  testClock: 'test_clock',
  scanEnable: 'scan_enable',
  scanIn: 'scan_in',
  scanOut: 'scan_out',
  testReset: 'test_reset',
  testSet: 'test_set',
  scanBackward: 'scan_backward',
};

/** Gives, in any scope, a signal that is at `level` while the condition holds, and at the other level otherwise. */
export type Condition = (scope: Scope, level?: boolean) => VerilogExpression;

export class TestSignals {
  readonly pins: ScanPins;
  readonly testMode: Condition;
  readonly clock: Condition;
  /** The scan enable, in test mode only. */
  readonly shift: Condition;
  /** The launch select, in test mode only. */
  readonly launch: Condition;
  readonly shiftOrLaunch: Condition;
  /** For the first and the second set or clear of a flip-flop. They never hold together, nor during the shift. */
  readonly fire: Condition[];
  readonly backward: Condition;

  constructor(
    private readonly top: Scope,
    private readonly gates: GateBuilder,
    private readonly names: ScanPinNames = {},
  ) {
    const [mode, clock, enable] = (['testMode', 'testClock', 'scanEnable'] as const).map((pin) =>
      this.addPort(pin, 'input'),
    );
    this.pins = { testMode: mode.name, testClock: clock.name, scanEnable: enable.name, controls: [] };
    this.testMode = this.condition('test_mode', () => mode);
    this.clock = this.condition('test_clock', () => clock);
    this.shift = this.condition('shift', () => gates.combine('AND', top, mode, enable, 'shift'));
    this.backward = this.condition(DEFAULT_NAMES.scanBackward, () => {
      const port = this.addPort('scanBackward', 'input');
      this.pins.scanBackward = port.name;
      return port;
    });
    const control = (pin: 'testReset' | 'testSet'): Condition =>
      this.condition(DEFAULT_NAMES[pin], () => {
        const port = this.addPort(pin, 'input');
        this.pins.controls.push(port.name);
        return port;
      });
    this.launch = this.condition('launch', () => {
      const port = this.addPort('launchSelect', 'input');
      this.pins.launchSelect = port.name;
      return gates.combine('AND', top, mode, port, 'launch');
    });
    this.shiftOrLaunch = this.condition('load', () =>
      gates.combine('OR', top, this.shift(top), this.launch(top), 'load'),
    );
    const [reset, set] = [control('testReset'), control('testSet')];
    const unlessShifting = (purpose: string, value: () => VerilogExpression): Condition =>
      this.condition(purpose, () => gates.combine('AND', top, value(), this.shift(top, false), purpose));
    this.fire = [
      unlessShifting('reset', () => reset(top)),
      unlessShifting('set', () => gates.combine('AND', top, set(top), reset(top, false), 'set_alone')),
    ];
  }

  /** A default name gives way to the netlist's own. One that the user chose must be free. */
  addPort(pin: keyof ScanPinNames, direction: PortDirection, chain?: number): WireReference {
    const pattern = this.names[pin] ?? DEFAULT_NAMES[pin];
    const wanted =
      chain === undefined
        ? pattern
        : pattern.includes('%d')
          ? pattern.replaceAll('%d', String(chain))
          : `${pattern}_${chain}`;
    identifier(wanted);
    const name = this.top.unusedName(wanted);
    if (name !== wanted && this.names[pin] !== undefined) {
      throw new ScanpackError(
        'usage',
        `${this.top.module.name} already has something named ${quoted(wanted)}\n  choose another name for the pin`,
      );
    }
    return addPort(this.top.edit(), direction, name);
  }

  /** `value`, but at `level` while the condition holds. */
  force(scope: Scope, value: VerilogExpression, level: boolean, when: Condition, purpose: string): VerilogExpression {
    return this.gates.combine(level ? 'OR' : 'AND', scope, value, when(scope, level), purpose);
  }

  /** Nothing is built until it is used. */
  private condition(purpose: string, build: () => VerilogExpression): Condition {
    const { top, gates } = this;
    let high: Signal | undefined;
    let low: Signal | undefined;
    return (scope, level = true) => {
      high ??= new Signal(top, build(), purpose);
      if (level) return high.in(scope);
      low ??= new Signal(top, gates.not(top, high.value, `${purpose}_n`), `${purpose}_n`);
      return low.in(scope);
    };
  }
}
