import { describe, expect, it } from 'vitest';
import { parseFault } from '../../src/faults/fault-names.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { readPatterns } from '../../src/patterns/read-patterns.js';
import { compareExpected } from '../../src/simulation/expected-responses.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { corpus, corpusPath } from '../support/environment.js';
import { describeWith } from '../support/needs.js';
import { circuitOf, designOf, respond } from '../support/netlists.js';

/** p takes a, and q takes p. The chain runs si, p, an inversion, q. */
const PIPE = `module pipe(input ck, se, si, a, output y);
  BUF tree (.A(ck), .Y(clock));
  SDFF \\p_reg[0] (.CK(clock), .SE(se), .SI(si), .D(a), .Q(p), .QN(pn));
  stage s (clock, se, pn, p, y);
endmodule
module stage(input ck, se, si, d, output q);
  SDFF q_reg (.CK(ck), .SE(se), .SI(si), .D(d), .Q(q));
endmodule`;
const NAMES = ['p_reg[0]', 's.q_reg'];
const CAPTURE = { ck: 0, se: 0, pulses: ['ck'] };

describe('plain columns', () => {
  it('are the inputs without the clock, then the flip-flops', async () => {
    expect(respond(await circuitOf(PIPE), ['00100', '11001'])).toEqual(['00110 0', '11011 1']);
  });

  it('may leave out the scan pins, or include the clock', async () => {
    const circuit = await circuitOf(PIPE);
    expect(respond(circuit, ['011'])).toEqual(['001 1']);
    expect(respond(circuit, ['100011', 'X00100'])).toEqual(['100001 1', 'X00110 0']);
  });

  it('are refused in any other number', async () => {
    const circuit = await circuitOf(PIPE);
    expect(() => respond(circuit, ['0000'])).toThrow(
      expect.objectContaining({
        message: expect.stringContaining('the patterns have 4 cells, and pipe has 5: 3 inputs and 2 flip-flops'),
        location: expect.objectContaining({ line: 1 }),
      }),
    );
  });
});

describe('named scan cells', () => {
  it.each([
    [NAMES],
    [['TOP.p_reg[0].SI', 'TOP.s.q_reg.SI']],
    [['/\\p_reg[0] ', '/s/q_reg/Q']],
    [['pipe.p_reg_0_.SI', 'pipe.s_q_reg.SI']],
  ])('are found as %j', async (names) => {
    expect(respond(await circuitOf(PIPE), ['100'], designOf(names, ['input a'], [CAPTURE]))).toEqual(['010 0']);
  });

  it('are loaded and captured through their inversions', async () => {
    const design = designOf(NAMES.toReversed(), ['input a'], [CAPTURE], { invertedCells: [0] });
    expect(respond(await circuitOf(PIPE), ['010', '101'], design)).toEqual(['000 1', '111 0']);
  });

  it('are traced from the scan-in pin when only that is named', async () => {
    const circuit = await circuitOf(PIPE);
    const traced = (length) => designOf([], ['input a'], [CAPTURE], { cellNames: undefined, length, scanIn: 'si' });
    expect(respond(circuit, ['010', '101'], traced(2))).toEqual(['000 1', '111 0']);
    expect(() => respond(circuit, ['0100'], traced(3))).toThrow(/3 cells, and pipe has 2 scan flip-flops behind si/);
  });

  it('leave the other flip-flops unknown', async () => {
    expect(respond(await circuitOf(PIPE), ['11'], designOf(['s.q_reg'], ['input a'], [CAPTURE]))).toEqual(['X1 1']);
  });

  it.each([
    [['p_reg[0]', 'TOP.s.r_reg.SI'], 'a', /scan cell TOP.s.r_reg.SI of chain c matches no single flip-flop/],
    [['p_reg[0]', 'p_reg_0_'], 'a', /are both flip-flop p_reg\[0\]/],
    [NAMES, 'y', /drive y, which is not an input/],
  ])('are refused as %j with input %s', async (names, input, message) => {
    const circuit = await circuitOf(PIPE);
    expect(() => respond(circuit, ['000'], designOf(names, [`input ${input}`], [CAPTURE]))).toThrow(message);
  });

  it('are compared with the expected responses as the scan-out pin shows them', async () => {
    const compare = async (unload) =>
      compareExpected(await circuitOf(PIPE), {
        cubes: cubesFromStrings(['010']),
        design: designOf(NAMES.toReversed(), ['input a'], [CAPTURE], { invertedCells: [0], inverting: true }),
        expected: {
          unload: cubesFromStrings([unload]),
          outputs: cubesFromStrings(['11']),
          outputCells: [false, true].map((afterPulse) => ({ signal: 'y', cycle: 0, afterPulse })),
        },
      });
    expect(await compare('11')).toEqual({ compared: 4, unknown: 0, wrong: 0 });
    expect(await compare('X0')).toMatchObject({
      compared: 3,
      wrong: 1,
      firstWrong: expect.stringContaining('p_reg[0]'),
    });
  });
});

describe('capture', () => {
  it('happens only when the clock cell says so', async () => {
    const design = designOf(NAMES, ['input a', 'clock ck'], [{ ck: 0, se: 0 }]);
    const responses = respond(await circuitOf(PIPE), ['0110', '0111', '011X', '111X'], design);
    expect(responses).toEqual(['0110 1', '1011 1', 'XX1X 1', '111X 1']);
  });

  it('runs each cycle that a vector has, and measures outputs in its last', async () => {
    const design = designOf(NAMES, ['input a 0', 'input a 1', 'cycle  1'], [CAPTURE, CAPTURE]);
    expect(respond(await circuitOf(PIPE), ['01101', '01100'], design)).toEqual(['01101 0', '10100 1']);
  });

  it('takes a clock that is driven level by level', async () => {
    const design = designOf(
      NAMES,
      ['input a 0'],
      [0, 1, 0].map((ck) => ({ ck, se: 0 })),
    );
    expect(respond(await circuitOf(PIPE), ['011'], design)).toEqual(['101 0']);
  });

  it('sees an input that is not driven as unknown', async () => {
    const design = designOf(NAMES, ['input a', 'drive a'], [CAPTURE]);
    expect(respond(await circuitOf(PIPE), ['0011', '0010'], design)).toEqual(['1011 0', 'X010 0']);
  });

  const twoFlops = (body) => circuitOf(`module m(input ck, a); DFF first (.CK(ck), .D(a), .Q(p)); ${body} endmodule`);

  it('on the falling edge takes what the rising edge left', async () => {
    expect(respond(await twoFlops('DFFN second (.CK(ck), .D(p));'), ['100', '011'])).toEqual(['111 ', '000 ']);
  });

  it('behind a clock gate follows the enable from before the pulse', async () => {
    const circuit = await twoFlops('GATE g (.CK(ck), .E(p), .GCK(gated)); DFF second (.CK(gated), .D(a));');
    expect(respond(circuit, ['100', '110', '011', '001'])).toEqual(['110 ', '111 ', '000 ', '001 ']);
  });

  it('is unknown where a flip-flop clocks another', async () => {
    const circuit = await twoFlops('DFF second (.CK(p), .D(a), .Q(q)); DFF third (.CK(q), .D(a));');
    expect(respond(circuit, ['1000', '1100', '0100'])).toEqual(['11XX ', '1100 ', '0000 ']);
  });

  const RESETTABLE =
    'module m(input ck, d, rn, sn, output q, qn); DFFRS f (.CK(ck), .D(d), .RN(rn), .SN(sn), .Q(q), .QN(qn)); endmodule';

  it('gives way to an asynchronous clear or set', async () => {
    const responses = respond(await circuitOf(RESETTABLE), ['1110', '1011', '0100', '1001']);
    expect(responses).toEqual(['1111 01', '1010 01', '0101 10', '1000 00']);
  });

  it('keeps the effect of a reset that was only pulsed', async () => {
    const design = designOf(['f'], ['clock rn'], [{ ck: 0, d: 1, rn: 1, sn: 1 }]);
    expect(respond(await circuitOf(RESETTABLE), ['11', '10'], design)).toEqual(['01 10', '10 10']);
  });
});

describe('a planted fault', () => {
  it('is found by any name of its net, and a stuck clock captures nothing', async () => {
    const circuit = await circuitOf(PIPE);
    const faulty = (text) => respond(circuit, ['010'], {}, parseFault({ circuit }, text))[0];
    expect(['p/1', 'p/0', 's/d/0', 'clock/1', 's.q/1'].map(faulty)).toEqual([
      '001 0',
      '000 0',
      '000 0',
      '010 0',
      '001 1',
    ]);
  });

  it('is refused with a suggestion when its net is misspelt', async () => {
    const model = { circuit: await circuitOf(PIPE) };
    expect(() => parseFault(model, 'clokc/0')).toThrow(/pipe has no net clokc\n {2}did you mean clock\?/);
    expect(() => parseFault(model, 'd/0')).toThrow(/did you mean s\.d\?/);
    expect(() => parseFault(model, 'clock')).toThrow(/NET\/0 or NET\/1/);
  });
});

describeWith([corpus], 'the responses that other tools expect', () => {
  it.each([
    ['fan-s27.v', 'fan-s27.stil', 5 * (3 + 1)],
    ['fan-s5378.v', 'fan-s5378.stil', 112 * (179 + 49)],
    ['fan-s5378.v', 'fan-s5378.pat', 112 * (179 + 49)],
    ['fan-s38417.v', 'fan-s38417.stil', 100 * (1636 + 106)],
    ['s9234.bench', 'tessent-s9234.ascii', 201 * 250],
    ['c2670.bench', 'atalanta-c2670.test', 2651],
  ])('are what %s gives for %s', async (netlist, file, compared) => {
    const circuit = await readNetlist(corpusPath('netlists', netlist), {
      liberty: [corpusPath('netlists', 'fan-cells.lib')],
    });
    const patterns = await readPatterns(corpusPath('tool-files', file));
    expect(compareExpected(circuit, patterns)).toEqual({ compared, unknown: 0, wrong: 0 });
  });
});
