/** Finds the loops that logic has in test mode, when all latches are transparent. */
import type { Connectivity } from '../editing/connectivity.js';
import { type Net, ONE, type Part } from '../editing/part.js';

const [NEW, ON_PATH, DONE] = [0, 1, 2];

/** The nets that a part's outputs follow at once. */
function followed({ kind, inputs }: Part): Net[] {
  if (kind.role === 'flip-flop' || kind.role === 'box' || kind.role === 'clock-gate') return [];
  if (kind.role !== 'latch') return inputs;
  const controls = [...(kind.opening ?? []), ...(kind.asynchronous ?? [])];
  return inputs.filter((_, place) => !controls.some((control) => control.place === place));
}

/** Nets that break every loop. The search starts at latches, so that most loops break there. */
export function findLoopBreaks(nets: Connectivity, controlled: Set<Net>): Net[] {
  const marks = new Uint8Array(nets.netCount);
  for (const net of controlled) marks[net] = DONE;
  const breaks = new Set<Net>();
  /** A net to enter, or the complement of one to leave. */
  const stack: number[] = [];
  const search = (start: Net): void => {
    if (start <= ONE || marks[start] !== NEW || !nets.isLive(start)) return;
    stack.push(start);
    for (let net = stack.pop(); net !== undefined; net = stack.pop()) {
      if (net < 0) marks[~net] = DONE;
      if (net < 0 || marks[net] !== NEW) continue;
      marks[net] = ON_PATH;
      stack.push(~net);
      for (let at = 0; at < nets.drivers.count(net); at++) {
        for (const input of followed(nets.drivers.part(net, at))) {
          if (input <= ONE) continue;
          if (marks[input] === ON_PATH) breaks.add(input);
          else if (marks[input] === NEW) stack.push(input);
        }
      }
    }
  };
  for (const { kind, outputs } of nets.parts) if (kind.role === 'latch') outputs.forEach(search);
  for (let net = 0; net < nets.netCount; net++) search(net);
  return [...breaks];
}
