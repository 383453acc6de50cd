/** One instance of a module. It gets a copy of the module at its first edit, so the given design never changes. */
import type {
  Instance,
  Module,
  ModuleItem,
  PortDirection,
  VerilogExpression,
  WireReference,
} from '../../netlist/design.js';
import { addPort, addWire, freshNames } from '../../netlist/edit.js';

/** Starts the name of every wire and instance that is added. */
const ADDED = 'dft_';

export class Scope {
  readonly children: Scope[] = [];
  /** The names of the instances from the top down to this one. */
  readonly path: string[];
  module: Module;
  private freshName?: (wanted: string) => string;
  private counts?: Map<string, number>;
  private ownItems?: Set<number>;

  /** `index` is the instance's place among the items of `parent`. */
  constructor(
    readonly original: Module,
    readonly parent?: Scope,
    readonly index = -1,
  ) {
    this.module = original;
    this.path = parent ? [...parent.path, (parent.original.items[index] as Instance).name] : [];
    parent?.children.push(this);
  }

  /** As the simulator names what is in this instance. */
  nameOf(local: string): string {
    return this.path.length === 0 ? local : `${this.path.join('.')}.${local}`;
  }

  edit(): Module {
    if (this.module === this.original) {
      const { ports, wires, items, initial } = this.original;
      this.module = {
        ...this.original,
        ports: [...ports],
        wires: new Map(wires),
        items: [...items],
        initial: structuredClone(initial),
      };
    }
    return this.module;
  }

  /** The item, in a copy that may be changed. */
  editItem<Item extends ModuleItem>(index: number): Item {
    const { items } = this.edit();
    this.ownItems ??= new Set();
    if (!this.ownItems.has(index)) {
      const item = items[index];
      if (item.kind === 'instance')
        items[index] = { ...item, connections: item.connections.map((one) => ({ ...one })) };
      else if (item.kind === 'primitive') items[index] = { ...item, terminals: [...item.terminals] };
      else items[index] = item.kind === 'always' ? structuredClone(item) : { ...item };
      this.ownItems.add(index);
    }
    return items[index] as Item;
  }

  /** `wanted` itself if the module lacks that name. */
  unusedName(wanted: string): string {
    this.freshName ??= freshNames(this.edit());
    return this.freshName(wanted);
  }

  /** A name for something added, numbered from the second of its purpose on. */
  addedName(purpose: string): string {
    this.counts ??= new Map();
    const count = this.counts.get(purpose) ?? 0;
    this.counts.set(purpose, count + 1);
    return this.unusedName(count === 0 ? ADDED + purpose : `${ADDED}${purpose}_${count}`);
  }

  addWire(purpose: string, width = 1): WireReference {
    return addWire(this.edit(), this.addedName(purpose), width === 1 ? undefined : { left: width - 1, right: 0 });
  }

  assign(target: VerilogExpression, value: VerilogExpression): void {
    this.edit().items.push({ kind: 'assign', target, value });
  }

  /** A new port, which the parent connects to `outside`. */
  addPort(direction: PortDirection, purpose: string, outside: VerilogExpression): WireReference {
    const port = addPort(this.edit(), direction, this.addedName(purpose));
    this.parent?.editItem<Instance>(this.index).connections.push({ pin: port.name, value: outside });
    return port;
  }
}

/** One bit that any scope can read: ports are added on the way to it. */
export class Signal {
  private reached?: Map<Scope, VerilogExpression>;

  /** `purpose` names those ports. */
  constructor(
    readonly scope: Scope,
    readonly value: VerilogExpression,
    private readonly purpose: string,
  ) {}

  in(scope: Scope): VerilogExpression {
    if (scope === this.scope) return this.value;
    this.reached ??= new Map();
    const value = this.reached.get(scope) ?? this.route(scope);
    this.reached.set(scope, value);
    return value;
  }

  private route(scope: Scope): VerilogExpression {
    let child: Scope | undefined = this.scope;
    while (child && child.parent !== scope) child = child.parent;
    if (!child) return scope.addPort('input', this.purpose, this.in(scope.parent as Scope));
    const wire = scope.addWire(`${this.purpose}_out`);
    child.assign(child.addPort('output', `${this.purpose}_out`, wire), this.in(child));
    return wire;
  }
}
