/** The ports of `<top>_selftest`, from the file that `insert` wrote, whose header declares each of them. */
import { ScanpackError } from '../base/errors.js';
import type { PortDirection } from '../netlist/design.js';
import { findDefinitions, tokensOf } from '../netlist/models/definitions.js';
import { takeName } from '../netlist/verilog/expressions.js';
import { readSource } from '../text/source.js';

export interface SelftestPort {
  name: string;
  direction: PortDirection;
  width: number;
}

export async function readSelftestPorts(file: string, module: string): Promise<SelftestPort[]> {
  const definition = findDefinitions(await readSource(file)).find(({ name }) => name === module);
  if (!definition) throw new ScanpackError('bad-input', `there is no module ${module}\n  run insert again`, { file });
  const tokens = tokensOf(definition);
  const ports: SelftestPort[] = [];
  tokens.take();
  takeName(tokens);
  tokens.expect('(');
  do {
    if (!/^(input|output|inout)$/.test(tokens.text)) throw tokens.unexpected('the direction of a port');
    const direction = tokens.take() as PortDirection;
    tokens.accept('wire');
    tokens.accept('signed');
    let range = '';
    if (tokens.accept('[')) while (tokens.text !== '' && !tokens.accept(']')) range += tokens.take();
    const [left, right = left] = range.split(':').map(Number);
    ports.push({ name: takeName(tokens), direction, width: Math.abs(left - right) + 1 });
  } while (tokens.accept(','));
  return ports;
}
