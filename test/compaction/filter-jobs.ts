/** Small jobs for the planners of filters, written out bit by bit. */
import { Slices } from '../../src/compaction/filter/slices.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';

/** `rows` has each response as its chains, which are equally long, and then its outputs. One write is one slice. */
export function jobFor({ filter }, rows, faults, params = {}) {
  const chainLengths = rows[0].slice(0, -1).map(({ length }) => length);
  const traffic = (port) => {
    port.setWidth(chainLengths.length);
    for (const _ of rows) {
      for (let slice = 0; slice < chainLengths[0]; slice++) port.write(0);
      port.capture();
    }
  };
  const job = {
    traffic,
    shape: { kind: 'slices', chainLengths, inverting: [], filter: { design: filter, params } },
    responses: {
      unload: cubesFromStrings(rows.map((row) => row.slice(0, -1).join(''))),
      outputs: cubesFromStrings(rows.map((row) => row.at(-1))),
    },
  };
  const { map } = new Slices(job);
  const positionOf = ([vector, point]) => map.starts[vector] + map.unloads[vector].offsets[point];
  return { ...job, map, faults: faults.map((errors) => ({ wrong: errors.map(positionOf), unknown: [] })) };
}

/** Whether errors at these points of one vector change a checked parity. */
export function shows(compactor, job, { control }, vector, points) {
  const [windows, syndromes] = [0, 1].map(() => new Int32Array(job.map.points));
  compactor.view(job.map, control).describe(vector, windows, syndromes);
  return points.reduce((sum, point) => sum ^ syndromes[point], 0) !== 0;
}
