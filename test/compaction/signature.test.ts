import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { popCount } from '../../src/base/bits.js';
import { BASE_CPUS } from '../../src/chip/cpus.js';
import { cancelingMasks } from '../../src/compaction/canceling-masks.js';
import { absorb, MISR_AT_RESET } from '../../src/compaction/misr-register.js';
import { build, pack, readPatterns, unpack, verify, writePatterns } from '../../src/index.js';
import { readNetlist } from '../../src/simulation/read-netlist.js';
import { bindPatterns } from '../../src/simulation/scan-model.js';
import { simulate } from '../../src/simulation/simulate.js';
import { projectRoot } from '../support/command.js';
import { failureOf } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';
import { coreWithUnknowns } from '../support/unknown-responses.js';

const example = (name) => join(projectRoot, 'examples/self-test', name);
const [patterns, netlist] = [example('patterns.txt'), example('core.v')];

async function built(options, source = patterns) {
  const folder = join(scratchFolder(), 'out');
  return { folder, result: await build(source, folder, { format: 'linear', effort: 'quick', ...options }) };
}

describe('the MISR', () => {
  it("gives CRC-32's published check value", () => {
    const bits = [...Buffer.from('123456789')].flatMap((byte) => Array.from({ length: 8 }, (_, bit) => byte >>> bit));
    expect(~bits.reduce(absorb, MISR_AT_RESET) >>> 0).toBe(0xcbf43926);
  });

  it("cancels the X bits of the X-chains paper's Figure 3 with M1 + M4 and M1 + M3 + M5", () => {
    const columns = [0b011011, 0b000010, 0b110110, 0b100000];
    const masks = cancelingMasks(columns).filter((mask) => (mask & 63) !== 0);
    expect(masks).toEqual([0b001001, 0b010101]);
    expect(
      cancelingMasks(columns).flatMap((mask) => columns.map((column) => popCount(mask & column) & 1)),
    ).not.toContain(1);
  });
});

describe('a self-test with a netlist', () => {
  it('compares with the CRC of outputs and unloads, as worked out by hand for one flip-flop', async () => {
    const home = scratchFolder({
      'n.bench': 'INPUT(a)\nOUTPUT(y)\nq = DFF(d)\nd = NOT(a)\ny = AND(a, q)\n',
      'c.txt': '11\n01\n',
    });
    const { result } = await built({ format: 'raw', netlist: join(home, 'n.bench') }, join(home, 'c.txt'));
    const padding = '0'.repeat(30);
    const stream = `1 10${padding} 0 01${padding}`.replaceAll(' ', '');
    expect(result.responses.signature).toBe([...stream].map(Number).reduce(absorb, MISR_AT_RESET));
  });

  it.each(BASE_CPUS)('passes a good core and fails a faulty one on %s', async (cpu) => {
    const port = { chains: [16, 24, 24], kind: cpu.startsWith('rv') ? 'serializers' : 'slices', handshake: 'poll' };
    const { folder, result } = await built({ netlist, format: 'block', soc: { cpu, port } });
    expect(result.coverage.detectedByApplied).toBeGreaterThanOrEqual(result.coverage.detectedByGiven);
    expect(await verify(folder, { netlist })).toMatchObject({ run: result.run, coverage: result.coverage });
    for (const inject of ['at_period/0', 'tick/1']) {
      const error = await failureOf(verify(folder, { netlist, inject }));
      expect(error).toMatchObject({
        code: 'signature-mismatch',
        message: expect.stringContaining(`${inject} was injected`),
      });
    }
  });

  it('says that an injected fault escapes an image without a signature', async () => {
    const { folder, result } = await built({});
    expect(result.responses).toBeUndefined();
    expect((await verify(folder, { netlist, inject: 'tick/1' })).notes.join()).toMatch(
      /tick\/1 injected, so it does not detect that fault/,
    );
  });

  it('fails without the netlist too when an X bit of the payload has changed', async () => {
    const { folder, result } = await built({ netlist, format: 'raw' });
    await verify(folder);
    const cell = readFileSync(patterns, 'utf8')
      .match(/^[01X]{64}$/gm)
      .join('')
      .indexOf('X');
    const image = readFileSync(join(folder, 'selftest.bin'));
    image[result.size.codeBytes + 8 + (cell >>> 3)] ^= 1 << (cell & 7);
    writeFileSync(join(folder, 'selftest.bin'), image);
    expect((await failureOf(verify(folder))).message).toMatch(/the very bits that its signature was computed for/);
  });

  it('fails firmware that would pass a bad chip', async () => {
    const { folder } = await built({ netlist, soc: { cpu: 'rv32i' } });
    const [, address] = /(0x\w+) +\d+ +scanpack_check_signature/.exec(
      readFileSync(join(folder, 'selftest.map'), 'utf8'),
    );
    const image = readFileSync(join(folder, 'selftest.bin'));
    image.writeUInt32LE(0x00008067, Number(address)); // ret
    writeFileSync(join(folder, 'selftest.bin'), image);
    expect((await failureOf(verify(folder, { netlist }))).message).toMatch(
      /reports a pass even when the signature is wrong/,
    );
  });

  it('works streamed, after reordering, and with restitched chains', async () => {
    const plain = (await built({ netlist, format: 'block', soc: { tester: { mhz: 40 } } })).result;
    const tester = { mhz: 40, ring: plain.stream.ringWords - 1, onOverflow: 'reorder' };
    for (const options of [
      { format: 'block', soc: { tester } },
      { format: 'cell-classes', params: { stitch: 'yes' } },
    ]) {
      const { folder } = await built({ netlist, ...options });
      await verify(folder, { netlist });
      expect((await failureOf(verify(folder, { netlist, inject: 'tick/0' }))).code).toBe('signature-mismatch');
    }
  });
});

describe('X-canceling', () => {
  it.each(BASE_CPUS)('passes whatever the unknown bits are, and still fails a fault, on %s', async (cpu) => {
    const core = coreWithUnknowns();
    const [format, soc] = {
      'cortex-m0plus': ['linear', {}],
      'cortex-m3': ['block', { port: { chains: 3 }, tester: { mhz: 1 } }],
      rv32i: ['golomb', { port: { chains: 2, kind: 'serializers', handshake: 'poll', shiftDivider: 4 } }],
      rv32imc: ['xor', { port: { chains: 14 } }],
    }[cpu];
    const { folder, result } = await built({ netlist: core.netlist, format, soc: { cpu, ...soc } }, core.cubes);
    const { unknownBits, observability, controlBits } = result.responses;
    expect(unknownBits).toBeGreaterThan(90);
    expect(observability).toBeGreaterThan(0.98);
    expect(observability).toBeLessThanOrEqual(1);
    expect(controlBits).toBeLessThan(32 * 35 + 16 * unknownBits);
    await verify(folder);
    expect((await failureOf(verify(folder, { netlist: core.netlist, inject: 'd4/0' }))).code).toBe(
      'signature-mismatch',
    );
  });

  it('lets cores with unknowns, without them and without a netlist share one image', async () => {
    const core = coreWithUnknowns();
    const cores = [
      { name: 'unknowns', patterns: core.cubes, netlist: core.netlist },
      { name: 'timer', patterns, netlist, port: { address: 0x40001000 } },
      { name: 'unchecked', patterns, port: { address: 0x40002000 } },
    ];
    const folder = join(scratchFolder(), 'out');
    const result = await build(undefined, folder, { format: 'block', soc: { cores } });
    expect(result.cores.map(({ responses }) => responses?.unknownBits > 0)).toEqual([true, false, false]);
    expect(result.cores[1].responses.observability).toBe(1);
    await verify(folder);
    for (const inject of ['d4/0', 'tick/1']) {
      expect((await failureOf(verify(folder, { soc: { cores }, inject }))).code).toBe('signature-mismatch');
    }
  });
});

describe('a self-test without a netlist', () => {
  /** Stands in for the user's simulator: takes what `unpack` gives, and writes STIL with the responses. */
  async function simulatedFile(format) {
    const home = scratchFolder();
    await pack(patterns, join(home, 'p.spk'), { format, effort: 'quick' });
    const applied = await unpack(join(home, 'p.spk'));
    const model = bindPatterns(await readNetlist(netlist), applied);
    const { captured, outputs } = simulate(model, applied.cubes);
    const outputCells = model.outputNames.map((signal) => ({ signal, cycle: 0 }));
    const design = { chains: [{ name: 'chain', length: 64 }], captures: [{ levels: [], pulses: ['clk'] }] };
    const stil = writePatterns({ ...applied, design, expected: { unload: captured, outputs, outputCells } }, 'stil');
    writeFileSync(join(home, 'simulated.stil'), Buffer.concat(Array.from(stil, (chunk) => Buffer.from(chunk))));
    return join(home, 'simulated.stil');
  }

  it("gets the netlist's signature from a STIL file of the applied vectors", async () => {
    const responses = await simulatedFile('block');
    const { result } = await built({ format: 'block', responses });
    const { signature } = (await built({ format: 'block', netlist })).result.responses;
    expect(result.responses).toMatchObject({ source: 'file', signature });
    expect((await failureOf(built({ format: 'linear', responses }))).message).toMatch(
      /vector \d+ as the image applies it is not in/,
    );
    expect((await failureOf(built({ responses: patterns }))).message).toBe('the file holds no expected responses');
  });

  it("takes a good chip's signature, which the simulated core then confirms", async () => {
    const { signature } = (await built({ netlist })).result.responses;
    await verify((await built({ signature })).folder, { netlist });
    const wrong = await built({ signature: (signature ^ 1) >>> 0 });
    expect((await failureOf(verify(wrong.folder, { netlist }))).code).toBe('signature-mismatch');
  });
});

describe('relaxing in a build', () => {
  async function filledPatterns() {
    const folder = scratchFolder();
    await pack(patterns, join(folder, 'p.spk'), { format: 'linear' });
    return unpack(join(folder, 'p.spk'));
  }

  it('shrinks filled patterns, further with random vectors, and loses no fault', async () => {
    const filled = await filledPatterns();
    const bits = [];
    for (const options of [{}, { relax: true }, { relax: true, random: 500 }]) {
      const { folder, result } = await built({ netlist, ...options }, filled);
      expect(result.coverage.detectedByApplied).toBeGreaterThanOrEqual(result.coverage.detectedByGiven);
      expect((await verify(folder, { netlist, patterns: filled })).coverage).toEqual(result.coverage);
      bits.push(result.size.payloadBits);
    }
    expect(bits[1]).toBeLessThan(0.7 * bits[0]);
    expect(bits[2]).toBeLessThan(bits[1]);
  });

  it('stores next to nothing when the random vectors leave no fault', async () => {
    const core = coreWithUnknowns();
    const { result } = await built({ netlist: core.netlist, random: 64, format: 'auto' }, core.cubes);
    expect(result.relaxed).toMatchObject({ randomVectors: 64, patterns: { vectors: 1, careBits: 0 } });
  });

  it('fails with coverage-loss against patterns that detect more', async () => {
    const all = await readPatterns(patterns);
    const few = {
      ...all,
      cubes: { ...all.cubes, vectors: 3, care: all.cubes.care.slice(0, 6), value: all.cubes.value.slice(0, 6) },
    };
    const { folder } = await built({ netlist, relax: true }, few);
    expect((await failureOf(verify(folder, { netlist, patterns }))).code).toBe('coverage-loss');
    expect((await failureOf(verify(folder, { patterns }))).message).toMatch(/takes --netlist/);
  });

  it.each([
    [{ relax: true }, /need --netlist/],
    [{ inject: 'tick/0' }, /--inject goes with --netlist/],
    [{ netlist, signature: 1 }, /not both/],
    [{ netlist, inject: 'tock/0' }, /tick/],
    [{ netlist, random: 1, soc: { tester: { mhz: 1, onOverflow: 'reorder' } } }, /another order/],
  ])('refuses options that do not go together (%#)', async (options, message) => {
    expect(await failureOf(built(options))).toMatchObject({ code: 'usage', message: expect.stringMatching(message) });
  });
});
