import { describe, expect, it } from 'vitest';
import { DEFAULT_SOC } from '../../src/soc/soc.js';
import { planMemory } from '../../src/verify/memory-plan.js';

const RAM = DEFAULT_SOC.ram.origin;
const loaded = (address, size) => ({ address, bytes: new Uint8Array(size) });
const reserved = (name, offset, size) => ({ name, kind: 'reserved', address: RAM + offset, size });
const symbol = (kind, name, offset, size = 0) => ({ name, kind, address: RAM + offset, size });
const vectorTable = (stackTop) => [{ address: 0, bytes: new Uint8Array(Uint32Array.of(RAM + stackTop, 9).buffer) }];
const names = (ranges) => ranges.map(({ name }) => name);

const plan = (image, { rom, ram } = {}) =>
  planMemory({
    image: { segments: [loaded(0, 101)], sections: [], symbols: [], ...image },
    soc: { ...DEFAULT_SOC, rom: { ...DEFAULT_SOC.rom, ...rom }, ram: { ...DEFAULT_SOC.ram, ...ram } },
  });

describe('a region without a size', () => {
  it('is as large as the image for ROM, and generous for the RAM of foreign firmware', () => {
    expect(plan({})).toMatchObject({ romBytes: 101, rom: { size: 104 }, ram: { size: 2 ** 24 } });
    expect(plan({ segments: vectorTable(2 ** 25) }).ram.size).toBe(2 ** 25);
  });

  it("is just what scanpack's own image reserves", () => {
    const sections = [reserved('.ring', 0, 64), reserved('.stack', 64, 16), reserved('.work', 80, 8)];
    const own = plan({ sections, symbols: [{ name: 'scanpack_reset', kind: 'function', address: 16, size: 8 }] });
    expect([own.ram.size, names(own.data)]).toEqual([88, ['.ring', '.work']]);
    expect(own.ramBytes({ peakStackBytes: 8, ramTouchedBytes: 20 })).toBe(88);
  });

  it('ends where ROM, a port or the address space does', () => {
    expect(plan({}, { ram: { origin: 0x3fffff00 } }).ram.size).toBe(0x100);
    expect(plan({}, { ram: { origin: 0xfffff000 } }).ram.size).toBe(0x1000);
    expect(plan({ segments: [loaded(0x800, 8)] }, { rom: { origin: 0x800 }, ram: { origin: 0 } }).ram.size).toBe(0x800);
  });
});

describe('an image', () => {
  it('may fill its regions to the last byte', () => {
    const sizes = { rom: { size: 101 }, ram: { size: 64 } };
    expect(plan({ sections: [reserved('.bss', 0, 64)] }, sizes)).toMatchObject(sizes);
  });

  it.each([
    [{}, { rom: { size: 100 } }, 'region-overflow', 'ROM by 1 byte\n  it needs 101 bytes of ROM and has 100'],
    [{}, { ram: { origin: 64 } }, 'region-overflow', 'ROM by 37 bytes'],
    [{ segments: [loaded(0, 8), loaded(0x1000, 8)] }, { rom: { size: 0x1000 } }, 'region-overflow', 'ROM by 8 bytes'],
    [{ sections: [reserved('.stack', 1000, 48)] }, { ram: { size: 1024 } }, 'region-overflow', 'RAM by 24 bytes'],
    [{ segments: [loaded(0, 8), loaded(0x80000000, 8)] }, {}, 'region-overflow', 'outside ROM'],
    [{ segments: [loaded(0x08000000, 8)] }, {}, 'bad-input', 'it starts at 0x08000000'],
  ])('is refused when it does not fit (%#)', (image, regions, code, message) => {
    expect(() => plan(image, regions)).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining(message) }),
    );
  });

  it('cannot load a second RAM as if it were a huge ROM', () => {
    const flash = { rom: { origin: 0x08000000 } };
    const far = { segments: [loaded(0x08000000, 8), loaded(0x10000000, 4)] };
    const outside = { code: 'region-overflow', message: expect.stringContaining('4 bytes at 0x10000000, outside ROM') };
    expect(() => plan(far, flash)).toThrow(expect.objectContaining(outside));
    const segments = [loaded(0, 8), loaded(0x10000, 4)];
    const section = (kind) => ({ segments, sections: [{ name: '.far', kind, address: 0x10000, size: 4 }] });
    expect(() => plan(section('reserved'))).toThrow('.far is writable');
    expect(plan(section('constants')).romBytes).toBe(0x10004);
    expect(plan(section('reserved'), { rom: { size: 0x20000 } }).romBytes).toBe(0x10004);
  });

  it('cannot load RAM', () => {
    const { segments, unloaded } = plan({ segments: [loaded(0, 8), loaded(RAM, 4)] });
    expect([segments.length, unloaded]).toEqual([1, [{ address: RAM, size: 4 }]]);
  });

  it('uses RAM for its sections and for the stack that they leave out', () => {
    const run = { peakStackBytes: 40, ramTouchedBytes: 30 };
    expect(plan({ sections: [reserved('.bss', 0, 100)] }).ramBytes(run)).toBe(140);
    expect(plan({ sections: [reserved('.bss', 0, 100), reserved('.stack', 100, 64)] }).ramBytes(run)).toBe(164);
    expect(plan({}).ramBytes({ ...run, ramTouchedBytes: 70 })).toBe(70);
  });
});

describe('the data that the stack must keep out of', () => {
  const sections = [reserved('.bss', 0, 128)];
  const table = symbol('object', 'table', 0, 64);

  it('leaves out sections for the stack and the heap', () => {
    const all = [reserved('.data', 0, 4), reserved('.heap', 4, 4), reserved('._user_heap_stack', 8, 4)];
    expect(names(plan({ sections: all }).data)).toEqual(['.data']);
  });

  it('leaves out an array that is the stack', () => {
    const named = [table, symbol('object', 'main_stack', 64, 64)];
    expect(names(plan({ sections, symbols: named }).data)).toEqual(['table']);
    const pointedAt = [table, symbol('object', 'room', 64, 64)];
    expect(names(plan({ sections, symbols: pointedAt, segments: vectorTable(128) }).data)).toEqual(['table']);
  });

  it('leaves out room that a linker script keeps in .bss', () => {
    expect(names(plan({ sections, symbols: [table, symbol('label', '_stack_top', 128)] }).data)).toEqual(['table']);
  });

  it('keeps a variable that has grown up to the top of the stack', () => {
    const symbols = [symbol('object', 'table', 0, 128), symbol('label', '_estack', 128)];
    expect(names(plan({ sections, symbols, segments: vectorTable(128) }).data)).toEqual(['table']);
    const unnamed = { sections, symbols: symbols.slice(0, 1), segments: vectorTable(128) };
    expect(names(plan(unnamed, { ram: { size: 128 } }).data)).toEqual(['table']);
  });
});
