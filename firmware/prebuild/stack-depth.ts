/** The stack that a routine needs, from the disassembly of its object file. The emulator checks the answer. */

function bytesReserved(line: string): number {
  const pushed = /\tpush(?:\.w)?\t\{(.*)\}/.exec(line);
  if (pushed) return 4 * pushed[1].split(',').length;
  const reserved =
    /\tsub(?:\.w|w)?\tsp, (?:sp, )?#(\w+)/.exec(line) ??
    /\[sp, #-(\w+)\]!/.exec(line) ??
    /\taddi\tsp, sp, -(\w+)/.exec(line);
  return reserved ? Number(reserved[1]) : 0;
}

/**
 * Takes the output of `llvm-objdump -dr`, in which a call to another function shows as a relocation. With `outside`,
 * only the chains of calls that end in that function of another object count.
 */
export function stackDepth(disassembly: string, functions: string[], entry: string, outside?: string): number {
  const frames = new Map(functions.map((name) => [name, { bytes: 0, callees: new Set<string>() }]));
  let frame = frames.get(entry);
  for (const line of disassembly.split('\n')) {
    frame = frames.get(/^\w+ <(.+)>:$/.exec(line)?.[1] ?? '') ?? frame;
    if (!frame) continue;
    frame.bytes += bytesReserved(line);
    const callee = /R_\w+_(?:CALL|CALL_PLT|JUMP\d+|JAL)\s+(?:\.text\.)?(\S+)/.exec(line)?.[1];
    if (callee) frame.callees.add(callee);
  }
  const deadEnd = outside ? Number.NEGATIVE_INFINITY : 0;
  const depthOf = (name: string, callers: string[]): number => {
    if (name === outside) return 0;
    const called = frames.get(name);
    if (!called || (called.bytes === 0 && callers.includes(name))) return deadEnd;
    if (callers.includes(name)) throw new Error(`${name} is recursive, so its stack has no bound`);
    const depths = [...called.callees].map((callee) => depthOf(callee, [...callers, name]));
    return called.bytes + Math.max(deadEnd, ...depths);
  };
  return depthOf(entry, []);
}
