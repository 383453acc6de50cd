export type Connections = (readonly [pin: string, value: string])[];

/** An instance with a line for each pin. `head` is its module, parameters and name. */
export function instanceLines(head: string, connections: Connections): string[] {
  const pins = connections.map(([pin, value], at) => `    .${pin}(${value})${at < connections.length - 1 ? ',' : ''}`);
  return [`${head} (`, ...pins, ');'];
}
