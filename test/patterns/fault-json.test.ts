import { describe, expect, it } from 'vitest';
import { read, readRows, refusal, rows, sample, wrapperOf } from './reading.js';

const file = (inputs, ...vectors) =>
  `{ "inputs": ${JSON.stringify(inputs)},\n"coverageList": [\n${vectors.map((vector) => `{ "vector": [${vector}] }`).join(',\n')}] }`;
const bus = (name, from, to) => ({ name, from, to });

describe("Fault's JSON", () => {
  it('gives a named cell for each bit of each input, wherever the inputs stand', async () => {
    const set = await read(sample('fault'));
    expect(rows(set.cubes)).toEqual(['111001', '000110']);
    expect(wrapperOf(set)).toEqual(['en@0', 'd[2]@0', 'd[1]@0', 'd[0]@0', 'r0@0', 'r1@0']);
  });

  it('puts the most significant bit at the left index of a rising range', async () => {
    const set = await read(file([bus('a', 1, 3)], '["+", 4]'));
    expect([rows(set.cubes), wrapperOf(set)]).toEqual([['100'], ['a[1]@0', 'a[2]@0', 'a[3]@0']]);
  });

  it('keeps every bit of numbers beyond 53 and 64 bits', async () => {
    const text = file([bus('a', 65, 0)], '["+", 2, 9223372036854775809]', '["+", 18446744073709551615]');
    expect(await readRows(text)).toEqual([`101${'0'.repeat(62)}1`, `00${'1'.repeat(64)}`]);
  });

  it('reads bare lists of vectors, and one bit a value without inputs', async () => {
    expect(await readRows('{"vectors": [[["+",1],["+",0]], [["+",0],["+",1]]]}')).toEqual(['10', '01']);
  });

  it('reads a file of many windows', async () => {
    const entry = (n) => ({ coverage: { sa0: Array(300).fill('\\a"b') }, vector: [['+', n]] });
    const coverageList = Array.from({ length: 700 }, (_, n) => entry(n));
    const found = await readRows(JSON.stringify({ coverageList, inputs: [bus('a', 10, 0)] }));
    expect(found.map((row) => Number.parseInt(row, 2))).toEqual([...coverageList.keys()]);
  });

  it.each([
    [file([bus('a', 1, 0)], '["+", 1]', '["+", 4]'), 'bad-input 4:1 value 1 has 3 bits, and "a" has 2'],
    [file([bus('a', 0, 0)], '["+", 1], ["+", 0]'), 'bad-input 3:1 2 values for 1 input'],
    [file([bus('a', 70, 0)], '["+", 18446744073709551616]'), 'is not a 64-bit whole number'],
    [file([bus('a', 70, 0)], '["+", 1.8446744073709552e19]'), 'is not a 64-bit whole number'],
    [file([bus('a', 0, 0)], '["-", 1]'), 'a value is "+"'],
    [file([bus('a', 0, 0), bus('a', 0, 0)], '["+", 1]'), 'listed twice'],
    [file([bus('a', 2 ** 40, 0)], '["+", 1]'), 'limit-exceeded'],
    ['{"vectors": [[["+",2]]]}', 'no "inputs" to give the widths'],
    [`{"deep": ${'['.repeat(99)}`, 'limit-exceeded'],
    ['{"name": "package"}', 'holds no patterns'],
  ])('refuses %#', async (text, cause) => expect(await refusal(read(text))).toContain(cause));
});
