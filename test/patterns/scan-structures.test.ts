import { describe, expect, it } from 'vitest';
import { read, refusal, stil } from './reading.js';

const LOAD = 'Call load { si = 001N; }';
const TYPES = 'ScanCellType flip { CellIn "TI"; CellOut ! "QB"; } ScanCellType keep { CellIn "TI"; CellOut "Q"; }';
const chainWith = (body) => `ScanChain c { ScanLength 4; ScanIn si; ScanOut so; ${body} }`;
const readChains = (chains, parts) => read(stil(LOAD, { chains, ...parts }), { scanOnly: true });
const leftOut = ({ notes }) => notes.filter((note) => note.startsWith('left out'));

describe('STIL scan structures', () => {
  const typed = 'ScanCells { k keep; "l" flip; ! m[0..1] keep; }';

  it.each([
    ['in a plain list', chainWith('ScanCells k l ! m[0..1];')],
    ['with types of the chain', chainWith(`${TYPES} ${typed}`)],
    ['with types of the block', `${TYPES} ${chainWith(typed)}`],
    ['with types of another chain', `ScanChain inner { ${TYPES} } ${chainWith(typed)}`],
    ['with pins of their own', chainWith('ScanCells { k; l { CellIn TI; CellOut ! QB; } ! m[0..1]; }')],
    ['beside clocks and an enable', chainWith('ScanEnable se; ScanSlaveClock ck; ScanCells { k; l; !; m[0..1]; }')],
  ])('list cells %s', async (_, chains) => {
    const set = await readChains(chains);
    expect(set.design.chains).toMatchObject([
      { length: 4, cellNames: ['m[1]', 'm[0]', 'l', 'k'], invertedCells: [0, 1], inverting: true },
    ]);
    expect(leftOut(set)).toEqual([]);
  });

  it.each([
    [`${TYPES} ScanCells { k keep; l flip; m keep; n keep; }`, /inversion in the type of cell "l"/],
    ['ScanOutLength 3;', /ScanOutLength of chain "c"/],
    ['ScanDepth 3;', /"ScanDepth", which is not a statement of ScanChain/],
  ])('say what they leave out of %s', async (body, note) => {
    expect(leftOut(await readChains(chainWith(body)))).toEqual([expect.stringMatching(note)]);
  });

  it('inherit chains, unless they define them again', async () => {
    const namesWith = async (own) => {
      const bursts = `ScanStructures base { ${chainWith('ScanCells k[0..3];')} }
        ScanStructures mode { InheritScanStructures base; ${own} }
        PatternBurst b { ScanStructures mode; PatList { p; } } PatternExec { PatternBurst b; }`;
      return (await readChains('', { bursts })).design.chains.map((chain) => chain.cellNames[0]);
    };
    expect(await namesWith('')).toEqual(['k[3]']);
    expect(await namesWith(chainWith('ScanCells l[0..3];'))).toEqual(['l[3]']);
    expect(await refusal(readChains('InheritScanStructures lost;'))).toMatch(/5:18 there is no ScanStructures "lost"/);
  });
});
