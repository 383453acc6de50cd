/**
 * Where each response bit comes in the stream that the MISR absorbs. A bit is known by its vector and its *point*: a
 * cell of the cube, or after those an output.
 */
import { UNSAMPLED } from '../faults/verdict-view.js';
import { createCubes } from '../patterns/cube-set.js';
import { PADDING, ScanOut, type ScanOutShape } from './scan-out.js';

/** How one response leaves the core. Most vectors of a test share one. */
interface Unload {
  /** By point: its position, counted from the capture, or `UNSAMPLED` if the next capture overwrites it first. */
  offsets: Int32Array;
  /** The bits that have left after each DATA write. */
  writeEnds: number[];
  bits: number;
}

export interface UnloadMap {
  shape: ScanOutShape;
  outputs: number;
  points: number;
  /** The offsets are those behind a filter, where several points may share one. */
  isFiltered?: boolean;
  /** By vector. */
  unloads: Unload[];
  /** The position of each capture, and lastly the length of the stream. */
  starts: number[];
  /** The position after each DATA write. */
  writeEnds: number[];
}

export interface ResponseLayout {
  shape: ScanOutShape;
  outputs: number;
  /** The cube's cell at each place of the chains. Absent: the cube's own order. */
  order?: readonly number[];
}

export function positionOf({ unloads, starts }: UnloadMap, vector: number, point: number): number {
  const offset = unloads[vector].offsets[point];
  return offset === UNSAMPLED ? UNSAMPLED : starts[vector] + offset;
}

/** The DATA writes that load the first vector. */
export function firstLoadWrites({ unloads, writeEnds }: UnloadMap): number {
  return writeEnds.length - unloads.reduce((sum, unload) => sum + unload.writeEnds.length, 0);
}

/** Listens to a port's traffic. */
export class UnloadMapper {
  private readonly map: UnloadMap;
  private readonly cells: number;
  private readonly byWidths = new Map<string, Unload>();
  /** Of the DATA writes since the last capture. */
  private widths: number[] = [];
  private hasCaptured = false;
  private isBackward = false;

  constructor(private readonly layout: ResponseLayout) {
    this.cells = layout.shape.chainLengths.reduce((sum, length) => sum + length, 0);
    const { shape, outputs } = layout;
    this.map = { shape, outputs, points: this.cells + outputs, unloads: [], starts: [0], writeEnds: [] };
  }

  shift(_word: number, width: number): void {
    if (this.hasCaptured) this.widths.push(width);
    else this.map.writeEnds.push(0);
  }

  capture(): void {
    this.endUnload();
    this.hasCaptured = true;
  }

  setDirection(isBackward: boolean): void {
    this.isBackward = isBackward;
  }

  finish(): UnloadMap {
    this.endUnload();
    this.hasCaptured = false;
    return this.map;
  }

  private endUnload(): void {
    if (!this.hasCaptured) return;
    const { unloads, starts, writeEnds } = this.map;
    const key = `${this.isBackward} ${this.widths}`;
    const unload = this.byWidths.get(key) ?? this.trace();
    this.byWidths.set(key, unload);
    const start = starts[unloads.length];
    for (const end of unload.writeEnds) writeEnds.push(start + end);
    unloads.push(unload);
    starts.push(start + unload.bits);
    this.widths = [];
  }

  private trace(): Unload {
    const { shape, outputs, order } = this.layout;
    const offsets = new Int32Array(this.map.points).fill(UNSAMPLED);
    let bits = 0;
    const scanOut = new ScanOut(shape, (_, place) => {
      if (place !== PADDING) offsets[order?.[place] ?? place] = bits;
      bits++;
    });
    scanOut.capture({ unload: createCubes(1, this.cells), outputs: createCubes(1, outputs) }, 0);
    scanOut.isBackward = this.isBackward;
    const writeEnds = this.widths.map((width) => {
      scanOut.shift(0, width);
      return bits;
    });
    return { offsets, writeEnds, bits };
  }
}
