/**
 * A cell's function in Verilog. Icarus takes one step for a user-defined primitive (UDP), and one for each operator of
 * an expression, so a table is faster. Its rows are all the prime implicants, which makes the output known whenever the
 * known inputs decide it.
 */
import { evaluate, type Logic, levelOf, supportOf, type Trit, UNKNOWN } from '../../netlist/logic.js';

/** The 3^8 cubes take a few milliseconds. */
const MAX_TABLE_INPUTS = 8;
const OPERATORS = { and: '&', nand: '&', or: '|', nor: '|', xor: '^', xnor: '^' } as const;

export function logicText(logic: Logic, netOf: (name: string) => string): string {
  if (typeof logic === 'string') return logic === UNKNOWN ? "1'bx" : netOf(logic);
  const level = levelOf(logic);
  if (level !== undefined) return `1'b${Number(level)}`;
  const joined = `(${logic.inputs.map((input) => logicText(input, netOf)).join(` ${OPERATORS[logic.type]} `)})`;
  return ['nand', 'nor', 'xnor'].includes(logic.type) ? `(~${joined})` : joined;
}

export interface FunctionTable {
  inputs: string[];
  /** Such as `0 ? 1 : 1`. */
  rows: string[];
}

/** `undefined` for a function that an expression does as well, or that has too many inputs. */
export function functionTable(logic: Logic): FunctionTable | undefined {
  const inputs = supportOf(logic);
  if (inputs.length < 2 || inputs.length > MAX_TABLE_INPUTS) return undefined;
  const values = new Map<string, Trit>();
  const withDigit = (cube: string, at: number, digit: string): string => cube.slice(0, at) + digit + cube.slice(at + 1);
  const valueOn = (cube: string): Trit => {
    let value = values.get(cube);
    if (value !== undefined) return value;
    const open = cube.indexOf('?');
    if (open < 0) {
      value = evaluate(logic, (name) => Number(cube[inputs.indexOf(name)]) as Trit);
    } else {
      const [low, high] = ['0', '1'].map((digit) => valueOn(withDigit(cube, open, digit)));
      value = low === high ? low : 2;
    }
    values.set(cube, value);
    return value;
  };
  const cubes = inputs.reduce((found) => found.flatMap((cube) => [...'01?'].map((digit) => cube + digit)), ['']);
  const isPrime = (cube: string): boolean =>
    valueOn(cube) !== 2 && [...cube].every((digit, at) => digit === '?' || valueOn(withDigit(cube, at, '?')) === 2);
  const rows = cubes.filter(isPrime).map((cube) => `${[...cube].join(' ')} : ${valueOn(cube)}`);
  return rows.length > 0 ? { inputs, rows } : undefined;
}
