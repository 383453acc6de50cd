/**
 * The compressed bits that each format's paper reports for its own method: the best for each circuit, among the
 * variants that the format has. A format has no entry if we have no size from its paper for these circuits.
 */

const bitsLeft = (originalBits, percentSaved) => Math.round(originalBits * (1 - percentSaved / 100));

export const PAPER_FIGURES = {
  block: {
    bits: {
      s5378: bitsLeft(29_850, 39.0),
      s9234: bitsLeft(48_906, 26.6),
      s13207: bitsLeft(186_200, 73.32),
      s38417: bitsLeft(247_936, 59.06),
    },
    source: 'Jas and Touba, table 1',
    patterns: 'compacted ATPG cubes',
    caveat: 'worked out from percentages',
  },
  // Table 4 is smaller, but stores only the cubes for the faults that 10,000 random vectors miss.
  xor: {
    bits: { s5378: 5696, s9234: 9280, s13207: 9920, s38417: 30_432, s38584: 30_208 },
    source: 'Balakrishnan and Touba, table 2',
    patterns: 'commercial ATPG cubes',
  },
  // The first method of polarity adjustment, except for s5378.
  fdr: {
    bits: { s5378: 8430, s9234: 10_608, s13207: 18_518, s38417: 57_118, s38584: 53_774 },
    source: 'Doi and others, table 4',
    patterns: 'relaxed compact vectors',
    caveat: 'the chains invert cells, so no mask is counted',
  },
  'adaptive-run': {
    bits: { s5378: 11_922, s9234: 21_784, s13207: 31_807, s38417: 67_150, s38584: 78_295 },
    source: 'Jung and Chong, table 2',
    patterns: 'Mintest cubes',
    caveat: 'with two-way chains',
  },
  huffman: {
    bits: { s9234: 14_428, s13207: 34_244, s38417: 65_777, s38584: 62_301 },
    source: 'Ichihara and Inoue, table 3',
    patterns: 'generated for the format',
    caveat: 'without the code table',
  },
  // The column T3, with 32 chains for the first two circuits and 8 for the others.
  'slice-huffman': {
    bits: { s5378: 3692, s9234: 6169, s13207: 13_696, s38417: 21_788, s38584: 18_050 },
    source: 'Taniguchi and others, table 6',
    patterns: 'relaxed compact vectors',
    caveat: "without the slice table, the code table and the circuit's inputs",
  },
  // The column T_E + C, which counts the dictionary. For s9234, table 2 quotes a row that is not the smallest.
  'two-length': {
    bits: { s5378: 5748, s9234: 8568, s13207: 13_114, s38417: 30_404, s38584: 28_140 },
    source: 'Hayashi and others, table 1',
    patterns: 'relaxed ATPG cubes',
  },
  // With the dictionary. Tables 1 and 2 are mostly smaller, but their cubes are of unstated coverage: s5378 has only 28.
  correction: {
    bits: { s5378: 11_592, s9234: 18_908, s13207: 31_772, s38417: 84_896, s38584: 65_396 },
    source: 'Würtenberger and others, table 3',
    patterns: 'Mintest cubes',
    caveat: 'without the wiring that merges chains',
  },
  // The sizes are table 3's. So are the percentages, except for s9234 and s13207, which do better in table 5.
  lzw: {
    bits: {
      s5378: bitsLeft(23_754, 59.0),
      s9234: bitsLeft(39_273, 73.88),
      s13207: bitsLeft(165_200, 92.53),
      s38417: bitsLeft(164_736, 70.6),
      s38584: bitsLeft(199_104, 75.14),
    },
    source: 'Knieser and others, tables 3 and 5',
    patterns: 'Mintest cubes',
    caveat: 'worked out from percentages',
  },
  'data-copy': {
    bits: { s5378: 7807, s9234: 17_776, s13207: 15_596, s38417: 63_590, s38584: 41_809 },
    source: 'Lin and others, table I',
    patterns: 'generated for the format',
  },
  // With the dictionary of the classes' lengths.
  'cell-classes': {
    bits: { s9234: 10_922, s13207: 31_605, s38417: 40_025, s38584: 19_908 },
    source: 'Shi and others, table 3',
    patterns: 'commercial ATPG cubes',
    caveat: "with reordered scan cells, and without the circuit's inputs",
  },
  edt: {
    bits: { s5378: 5676, s9234: 9534, s13207: 10_585, s38417: 31_458, s38584: 18_568 },
    source: 'Lin and others, table III',
    patterns: 'generated for the format',
    caveat: 'as quoted in the data-copy paper',
  },
  statistical: {
    bits: { s13207: 10_810, s38417: 32_154, s38584: 31_000 },
    source: 'Ward and others, table 4',
    patterns: 'given cubes',
    caveat: "without the code's patterns, which are built from gates",
  },
};
