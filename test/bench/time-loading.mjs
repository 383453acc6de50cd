/**
 * `node time-loading.mjs release|current PACKAGE NETLIST LIBERTY` reads, binds and collapses a netlist once with a
 * built package, and prints what that took.
 */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const [version, root, netlist, liberty] = process.argv.slice(2);
const modules = {
  release: ['circuit/netlist/read-netlist', 'circuit/scan-model', 'circuit/faults'],
  current: ['simulation/read-netlist', 'simulation/scan-model', 'faults/collapse'],
}[version];
const [{ readNetlist }, { bindPatterns }, { collapseFaults }] = await Promise.all(
  modules.map((module) => import(pathToFileURL(join(root, 'dist/src', `${module}.js`)).href)),
);

const seconds = [];
async function timed(step) {
  const start = performance.now();
  const result = await step();
  seconds.push((performance.now() - start) / 1000);
  return result;
}

const circuit = await timed(() => readNetlist(netlist, { liberty: [liberty] }));
const cubes = { cells: circuit.inputs.length + circuit.flipFlops.length };
const model = await timed(() => bindPatterns(circuit, { cubes, design: {} }));
const faults = await timed(() => collapseFaults(circuit));
const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
console.log(
  JSON.stringify({
    seconds,
    cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
    bytes: 1024 * maxRSS,
    faults: faults.size ?? faults.length,
    nodes: model.graph.size,
  }),
);
