/**
 * Fault simulation of 256 vectors a pass in three values, in AssemblyScript. `npm run kernel` compiles it to
 * ../kernel.wasm, and ../fault-kernel.ts calls these functions in the order of a pass.
 */
export { askForLanes, countDetections, dropDetected } from './faults';
export { loadVectors, simulateGood, tracePaths } from './good-circuit';
export { configure } from './memory';
export { events } from './propagate';
export { clearRegions, collectHandedOn, simulateStems } from './stems';
