/**
 * `node time-grading.mjs release|current PACKAGE NETLIST VECTORS` grades pseudo-random vectors once with a built
 * package, and prints what that took. Each measurement has a process of its own, so none finds the compiler warm.
 */
import { createCipheriv } from 'node:crypto';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const [version, root, netlist, vectorCount] = process.argv.slice(2);

async function load(...modules) {
  const urls = modules.map((module) => pathToFileURL(join(root, 'dist/src', `${module}.js`)).href);
  return Object.assign({}, ...(await Promise.all(urls.map((url) => import(url)))));
}

/** The same bits for every version. */
function randomVectors(vectors, cells) {
  const stride = Math.ceil(cells / 32);
  const care = new Uint32Array(vectors * stride).fill(~0);
  for (let end = stride; end <= care.length; end += stride) care[end - 1] = ~0 >>> -cells;
  const stream = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(
    Buffer.alloc(care.byteLength),
  );
  return { vectors, cells, stride, care, value: care.map((mask, at) => mask & stream.readUInt32LE(4 * at)) };
}

const versions = {
  release: {
    modules: ['netlist/read-netlist', 'scan-model', 'faults', 'fault-simulator', 'grade'].map(
      (name) => `circuit/${name}`,
    ),
    async countDetected({ findUndetected, FaultSimulator }, model, faults, cubes) {
      return faults.length - (await findUndetected(new FaultSimulator(model), faults, cubes)).length;
    },
  },
  current: {
    modules: [
      'simulation/read-netlist',
      'simulation/scan-model',
      'faults/collapse',
      'faults/fault-table',
      'faults/grade',
    ],
    async countDetected({ grade, countWithStatus, FaultStatus }, model, faults, cubes) {
      return countWithStatus(await grade(model, faults, cubes), FaultStatus.detected);
    },
  },
};

const { modules, countDetected } = versions[version];
const code = await load(...modules);
const circuit = await code.readNetlist(netlist);
const cubes = randomVectors(Number(vectorCount), circuit.inputs.length + circuit.flipFlops.length);
const model = code.bindPatterns(circuit, { cubes, design: {} });
const faults = code.collapseFaults(circuit);

const start = performance.now();
const detected = await countDetected(code, model, faults, cubes);
const seconds = (performance.now() - start) / 1000;
const bytes = 1024 * process.resourceUsage().maxRSS;
console.log(JSON.stringify({ faults: faults.size ?? faults.length, detected, seconds, bytes }));
