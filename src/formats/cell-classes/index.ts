/**
 * Compatible cell classes (Shi, Kimura, Togawa, Yanagisawa and Ohtsuki). Cells that never disagree share one bit a
 * vector. Either a map in the payload says which they are, or the chains are stitched to make each class a run.
 * `firmware/decoders/cell-classes.c` gives the layout.
 */

import { getBit } from '../../base/bits.js';
import { counted } from '../../base/numbers.js';
import { cheapest } from '../../base/search.js';
import { type Cliques, fewestCliques } from '../../coding/codebooks/cliques.js';
import { FILL_PARAM, type Fill, fillCubes } from '../../coding/fill.js';
import { EFFORT_SCALE, type Format } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { transposeCubes } from '../../coding/slices/slices.js';
import { type CubeSet, selectVectors, valueRow } from '../../patterns/cube-set.js';
import { type Layout, layOutTightly } from '../../soc/layout.js';
import { type ClassMap, mapClasses, placesByPortBit, valueBytes } from './class-map.js';
import { lowPowerOrder } from './class-order.js';

/** Words of two columns that are compared, in colouring and again in ordering. */
const COMPARED_WORDS = 60_000_000;

interface Plan {
  classes: CubeSet;
  /** The class at each place along the chains. */
  classAt: Int32Array;
  map: ClassMap;
  /** The cell at each place, if the chains are restitched. */
  order?: number[];
}

function planInPlace(layout: Layout, { merged, cliqueOf }: Cliques): Plan {
  return { classes: merged, classAt: cliqueOf, map: mapClasses(layout, cliqueOf) };
}

function planStitched(layout: Layout, { merged, cliqueOf }: Cliques, comparisons: number): Plan {
  const sizes = new Uint32Array(merged.vectors);
  for (const clique of cliqueOf) sizes[clique]++;
  const turns = new Uint32Array(merged.vectors);
  for (const [turn, clique] of lowPowerOrder(merged, sizes, comparisons).entries()) turns[clique] = turn;
  const cells = givenOrder(cliqueOf.length).sort((a, b) => turns[cliqueOf[a]] - turns[cliqueOf[b]] || a - b);
  const order = new Array<number>(cells.length);
  for (const [i, place] of placesByPortBit(layout).entries()) order[place] = cells[i];
  const classAt = Int32Array.from(order, (cell) => cliqueOf[cell]);
  return { ...planInPlace(layout, { merged, cliqueOf: classAt }), order };
}

/** The map is paid for once and a class in every vector, so a set of very few vectors is better off without classes. */
function planMapped(layout: Layout, columns: CubeSet, coloured: Cliques, overBudget: (map: ClassMap) => number): Plan {
  const alone = { merged: columns, cliqueOf: Int32Array.from(givenOrder(columns.vectors)) };
  const plans = [coloured, alone].map((cliques) => planInPlace(layout, cliques));
  const fitting = plans.filter(({ map }) => overBudget(map) <= 0);
  if (fitting.length === 0) return cheapest(plans, ({ map }) => overBudget(map));
  return cheapest(fitting, ({ map }) => 32 * map.table.length + columns.cells * map.firstPlaces.length);
}

export const cellClasses: Format = {
  name: 'cell-classes',
  summary: 'one bit a vector for each class of cells that never disagree',
  params: {
    stitch: { summary: 'reorder the chains by class, in place of a map in the payload', choices: ['no', 'yes'] },
    fill: FILL_PARAM,
  },
  variants: [{ fill: 'min-transition' }],

  async encode({ cubes, geometry, params, effort, streamed, ramBudget, progress }) {
    const layout = layOutTightly(geometry);
    const columns = transposeCubes(cubes);
    const comparisons = (COMPARED_WORDS * EFFORT_SCALE[effort]) / (columns.stride + 4);
    const coloured = fewestCliques(columns, { comparisons });
    await progress(0.6);

    const stitch = params.stitch ?? 'no';
    const overBudget = (map: ClassMap): number => valueBytes(map) + (streamed ? 4 * map.table.length : 0) - ramBudget;
    const { classes, classAt, map, order } =
      stitch === 'yes'
        ? planStitched(layout, coloured, comparisons)
        : planMapped(layout, columns, coloured, overBudget);
    await progress(0.8);

    const fill = (params.fill ?? (order ? 'min-transition' : 'zero')) as Fill;
    const filled = fillCubes(transposeCubes(selectVectors(classes, classAt)), fill);
    const writer = startFramedPayload(layout, cubes.vectors);
    writer.words([(map.lengthBits << 5) | map.numberBits, map.table.length]);
    writer.words(map.table);
    for (let vector = 0; vector < cubes.vectors; vector++) {
      const values = valueRow(filled, vector);
      for (const place of map.firstPlaces) writer.bits(getBit(values, place), 1);
    }
    return {
      payload: writer.finish(),
      workBytes: valueBytes(map),
      tableBytes: 4 * map.table.length,
      params: { stitch, fill },
      ...(order && { stitching: { order } }),
      notes: [
        `cells that never need different values share a stored bit, so a vector of ${counted(cubes.cells, 'cell')} ` +
          `takes ${counted(map.firstPlaces.length, 'bit')}`,
      ],
    };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const widths = payload.next();
    const [numberBits, lengthBits] = [widths & 31, (widths >>> 5) & 31];
    const table = payload.table(payload.next());
    while (sink.vectorsLeft > 0) {
      const map = new PayloadReader(table);
      const values: number[] = [];
      for (const vector = sink.vectorsLeft; sink.vectorsLeft === vector; ) {
        const known = numberBits > 0 && map.bits(1) === 1;
        const number = known ? map.bits(numberBits) : values.push(payload.bits(1)) - 1;
        sink.run(values[number], map.bits(lengthBits) + 1);
      }
    }
  },
};
