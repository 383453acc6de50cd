/** The nets of a design that is being flattened: their names, which are joined, and the gate that drives each. */
import { IntList } from '../../base/int-list.js';
import { type Driver, Drivers } from './drivers.js';

export type Net = number;

export const UNDRIVEN: Driver = -1;
const UNNAMED = -1;

export class NetTable {
  readonly drivers = new Drivers();
  private readonly names: string[] = [];
  /** Places in `names`. Most nets lie inside cells and have none. */
  private readonly namePlaces = new IntList();
  private readonly rootDrivers = new IntList();
  /** Joined nets form a tree, and its root holds their driver. */
  private readonly parents = new IntList();

  get netCount(): number {
    return this.parents.length;
  }

  /** The net that stands for all those joined to this one. */
  root(net: Net): Net {
    const parents = this.parents.items;
    let at = net;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  isNamed(net: Net): boolean {
    return this.namePlaces.items[net] !== UNNAMED;
  }

  /** Empty for a net without a name. */
  nameOf(net: Net): string {
    return this.isNamed(net) ? this.names[this.namePlaces.items[net]] : '';
  }

  /** Its own name, or that of a net joined to it. */
  anyNameOf(net: Net): string {
    let name = this.nameOf(net);
    for (let other = 0; name === '' && other < this.netCount; other++) {
      if (this.root(other) === this.root(net)) name = this.nameOf(other);
    }
    return name;
  }

  setName(net: Net, name: string): void {
    this.namePlaces.items[net] = this.names.push(name) - 1;
  }

  /** Of a root. */
  driverOf(net: Net): Driver {
    return this.rootDrivers.items[net];
  }

  hasDriver(net: Net): boolean {
    return this.driverOf(this.root(net)) !== UNDRIVEN;
  }

  /** Of a root. */
  inputAt(net: Net, place: number): Net | undefined {
    const driver = this.driverOf(net);
    return driver === UNDRIVEN ? undefined : this.drivers.inputAt(driver, place);
  }

  /** Takes a root's gate away from it. */
  release(net: Net): Driver {
    const driver = this.driverOf(net);
    this.setDriver(net, UNDRIVEN);
    return driver;
  }

  protected setDriver(net: Net, driver: Driver): void {
    this.rootDrivers.items[net] = driver;
  }

  protected addNet(driver: Driver): Net {
    this.namePlaces.push(UNNAMED);
    this.rootDrivers.push(driver);
    return this.parents.push(this.parents.length);
  }

  /** Makes two nets one. If each had a gate, gives the one that is left over. */
  protected merge(a: Net, b: Net): Driver {
    const older = Math.min(this.root(a), this.root(b));
    const newer = Math.max(this.root(a), this.root(b));
    if (older === newer) return UNDRIVEN;
    const driver = this.release(newer);
    this.parents.items[newer] = older;
    if (this.driverOf(older) !== UNDRIVEN) return driver;
    this.setDriver(older, driver);
    return UNDRIVEN;
  }
}
