/** Latches and tri-state buses for the logic of a random design. Each drives the net of its name. */
import { pick } from './choices.js';

/** Each gives its lines. `nets` cannot depend on the part, while `anyNet` can. */
const PARTS = {
  latch(random, name, { nets, clock }) {
    const type = pick(random, ['LATCH_HIGH', 'LATCH_LOW']);
    const enable = pick(random, [clock, clock, 'se', pick(random, nets), pick(random, nets)]);
    return [`${type} u_${name}(.D(${pick(random, nets)}), .G(${enable}), .Q(${name}));`];
  },
  'latch behind a gate'(random, name, { nets, clock }) {
    const pins = `.CK(${clock}), .EN(${pick(random, nets)}), .TE(${pick(random, ['se', "1'b0"])}), .GCK(${name}_g)`;
    const gate = pick(random, [`GATE`, `AND`]);
    return [
      `wire ${name}_g;`,
      `${gate} gate_${name}(${gate === 'GATE' ? pins : `.A(${clock}), .B(${pick(random, nets)}), .Y(${name}_g)`});`,
      `LATCH_HIGH u_${name}(.D(${pick(random, nets)}), .G(${name}_g), .Q(${name}));`,
    ];
  },
  // The two are never open together, so a loop through them does not oscillate.
  'master and slave'(random, name, { anyNet, clock }) {
    const [master, slave] = pick(random, [
      ['LOW', 'HIGH'],
      ['HIGH', 'LOW'],
    ]);
    return [
      `wire ${name}_m;`,
      `LATCH_${master} master_${name}(.D(${anyNet}), .G(${clock}), .Q(${name}_m));`,
      `LATCH_${slave} slave_${name}(.D(${name}_m), .G(${clock}), .Q(${name}));`,
    ];
  },
  bus(random, name, { nets }) {
    const select = pick(random, nets);
    const enables = [select, pick(random, [`${name}_n`, pick(random, nets)])];
    return [
      `wire ${name}_n, ${name}_bus;`,
      `INV other_${name}(.A(${select}), .Y(${name}_n));`,
      ...enables.map((enable, at) => `TBUF t${at}_${name}(.A(${pick(random, nets)}), .E(${enable}), .Y(${name}_bus));`),
      `RECEIVER u_${name}(.A(${name}_bus), .Y(${name}));`,
    ];
  },
  'drivers in parallel'(random, name, { nets }) {
    const data = pick(random, nets);
    return [
      `wire ${name}_net;`,
      ...[0, 1].map((at) => `INV p${at}_${name}(.A(${data}), .Y(${name}_net));`),
      `RECEIVER u_${name}(.A(${name}_net), .Y(${name}));`,
    ];
  },
};

export const randomPart = (random, name, around) => PARTS[pick(random, Object.keys(PARTS))](random, name, around);
