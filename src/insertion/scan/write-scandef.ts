/**
 * The chains as SCANDEF (the SCANCHAINS section of DEF 5.8), so that place and route can reorder them.
 *
 * Only cells of one clock and one edge may change places. So a chain is written as one piece for each such run, which
 * ends at a lock-up latch or at a cell that stays where it is. Pieces in one partition may swap cells.
 */
import type { ChainCell, InsertedChain, PathStage } from './scan-types.js';

/** DEF gives `/` and brackets a meaning, and other signs can start a comment or end a statement. */
const escaped = (name: string): string => name.replace(/[^\w.$\P{ASCII}]/gu, '\\$&');
const pathOf = ({ instance }: PathStage): string => instance.map(escaped).join('/');
const stageText = (stage: PathStage): string => `${pathOf(stage)} ( IN ${stage.input} ) ( OUT ${stage.output} )`;

type MappedCell = ChainCell & { stages: PathStage[] };

interface Piece {
  start: string;
  cells: MappedCell[];
  stop: string;
}

function piecesOf({ scanIn, scanOut }: InsertedChain, cells: MappedCell[]): Piece[] {
  const pieces: Piece[] = [];
  let start = `PIN ${escaped(scanIn)}`;
  let run: MappedCell[] = [];
  for (const [at, cell] of cells.entries()) {
    const changesEdge = at + 1 < cells.length && cells[at + 1].edge !== cell.edge;
    if (!changesEdge) run.push(cell);
    const fixed = cell.lockUp?.stage ? [cell.lockUp.stage] : changesEdge ? cell.stages : [];
    if (fixed.length === 0) continue;
    const [first, last] = [fixed[0], fixed[fixed.length - 1]];
    pieces.push({ start, cells: run, stop: `${pathOf(first)} ${first.input}` });
    start = `${pathOf(last)} ${last.output}`;
    run = [];
  }
  pieces.push({ start, cells: run, stop: `PIN ${escaped(scanOut)}` });
  return pieces.filter((piece) => piece.cells.length > 0);
}

function pieceLines({ start, cells, stop }: Piece, name: string, partition: number): string[] {
  const listed = (keyword: string, stages: PathStage[]): string[] => [
    `  + ${keyword}`,
    ...stages.map((stage) => `    ${stageText(stage)}`),
  ];
  const floating = cells.flatMap(({ stages }) => (stages.length === 1 ? stages : []));
  return [
    `- ${name}`,
    `  + PARTITION domain_${partition}`,
    `  + START ${start}`,
    ...(floating.length > 0 ? listed('FLOATING', floating) : []),
    ...cells.flatMap(({ stages }) => (stages.length > 1 ? listed('ORDERED', stages) : [])),
    `  + STOP ${stop} ;`,
  ];
}

/** Undefined unless the whole scan path is made of cells that have one scan-in pin each. */
export function writeScandef(top: string, chains: InsertedChain[]): string | undefined {
  const isMapped = (cell: ChainCell): cell is MappedCell =>
    cell.stages !== undefined && (!cell.lockUp || cell.lockUp.stage !== undefined);
  if (chains.length === 0 || !chains.every(({ cells }) => cells.every(isMapped))) return undefined;
  const partitions = new Map<string, number>();
  const texts = chains.flatMap((chain, number) =>
    piecesOf(chain, chain.cells.filter(isMapped)).map((piece, at) => {
      const domain = `${chain.isLeading ? number : ''} ${piece.cells[0].edge} ${piece.cells[0].clock}`;
      const partition = partitions.get(domain) ?? partitions.size;
      partitions.set(domain, partition);
      return `${pieceLines(piece, `chain_${number}_${at}`, partition).join('\n')}\n`;
    }),
  );
  const head = ['VERSION 5.8 ;', 'DIVIDERCHAR "/" ;', 'BUSBITCHARS "[]" ;', `DESIGN ${escaped(top)} ;`, ''];
  return [...head, `SCANCHAINS ${texts.length} ;`, '', ...texts, 'END SCANCHAINS', '', 'END DESIGN', ''].join('\n');
}
