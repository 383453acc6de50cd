/** What firmware did with a core's responses in one run: which it shifted out, and when it read the MISR. */
import type { ResponseUnit } from '../../emulator/machine.js';
import { isFilterRegister, PortRegister } from '../chip/scan-port.js';
import { type CubeSet, createCubes } from '../patterns/cube-set.js';
import type { FilterWrite } from './filter/filter.js';
import { filteredMap } from './filter/filtered-map.js';
import type { DataWrite } from './port-clocks.js';
import { type ResponseLayout, type UnloadMap, UnloadMapper } from './unload-map.js';

export interface Reading {
  /** The stretch of the stream that the MISR has absorbed since it was last cleared. */
  start: number;
  end: number;
  /** The DATA writes in that time. */
  writes: number;
  value: number;
}

export interface LoggedRun {
  /** What the chains held at each capture. A cell that was not loaded anew is X. */
  shifted: CubeSet;
  /** By capture: the DATA writes from there to the next. */
  unloadWrites: DataWrite[][];
  /** As in `ShiftTraffic`. */
  backward: boolean[];
  joined: Set<number>;
  map: UnloadMap;
  /** Of several reads without a clear between them, only the last. */
  readings: Reading[];
}

interface Moment {
  writes: number;
  captures: number;
}

export class PortLog {
  private mapper: UnloadMapper;
  private readonly captures: { cells: Uint32Array; loaded: Uint32Array }[] = [];
  private readonly reads: { cleared: Moment; read: Moment; value: number }[] = [];
  private readonly unloadWrites: DataWrite[][] = [];
  private readonly filterWrites: FilterWrite[] = [];
  private cleared: Moment = { writes: 0, captures: 0 };
  private writes = 0;
  private readonly backward = [false];
  private readonly joined = new Set<number>();
  /** Only the first test counts. */
  private isOver = false;
  /** The last access, if it was one of these. */
  private last?: 'read' | 'clear';

  /** A test has at least `vectors` captures. */
  constructor(
    private readonly layout: ResponseLayout,
    private readonly vectors: number,
  ) {
    this.mapper = new UnloadMapper(layout);
  }

  /** `unit`, with all that it is asked written down. */
  around(unit: ResponseUnit): ResponseUnit {
    return {
      ...unit,
      shift: (word, width) => {
        if (this.isOver) return unit.shift(word, width);
        if (this.last === 'read' && this.captures.length === 0) this.startAgain();
        this.last = undefined;
        this.mapper.shift(word, width);
        this.writes++;
        this.unloadWrites.at(-1)?.push({ word, width });
        unit.shift(word, width);
      },
      capture: (capture) => {
        if (this.isOver) return unit.capture(capture);
        this.last = undefined;
        this.mapper.capture();
        this.unloadWrites.push([]);
        this.backward.push(this.backward[this.captures.length]);
        this.captures.push({ cells: capture.cells.slice(), loaded: capture.loaded.slice() });
        unit.capture(capture);
      },
      read: (offset) => {
        const value = unit.read(offset);
        if (offset !== PortRegister.SIGNATURE || value === undefined) return value;
        // To read a MISR that was just cleared is how selftest_check begins on a port without RESTART.
        this.isOver ||= this.last === 'clear' && this.captures.length >= this.vectors;
        if (this.isOver) return value;
        this.last = 'read';
        if (this.reads.at(-1)?.cleared === this.cleared) this.reads.pop();
        this.reads.push({ cleared: this.cleared, read: this.now(), value });
        return value;
      },
      write: (offset, value) => {
        this.isOver ||= offset === PortRegister.RESTART;
        if (offset === PortRegister.DIRECTION && !this.isOver && !this.unloadWrites.at(-1)?.length) {
          this.mapper.setDirection(value === 1);
          this.backward[this.captures.length] = value === 1;
        }
        if (offset === PortRegister.JOIN && !this.isOver) this.joined.add(this.captures.length);
        if (isFilterRegister(offset) && !this.isOver) {
          this.filterWrites.push({ after: this.writes, captures: this.captures.length, offset, value });
        }
        if (offset === PortRegister.CLEAR) [this.cleared, this.last] = [this.now(), 'clear'];
        return unit.write(offset, value);
      },
    };
  }

  finish(): LoggedRun {
    const map = filteredMap(this.mapper.finish(), this.filterWrites);
    const { outputs } = this.layout;
    const shifted = createCubes(this.captures.length, map.points - outputs);
    this.captures.forEach(({ cells, loaded }, vector) => {
      shifted.care.set(loaded, vector * shifted.stride);
      shifted.value.set(
        cells.map((word, at) => word & loaded[at]),
        vector * shifted.stride,
      );
    });
    const positionAt = ({ writes, captures }: Moment): number =>
      captures === 0 ? 0 : Math.max(map.writeEnds[writes - 1] ?? 0, map.starts[captures - 1] + outputs);
    const readings = this.reads.map(({ cleared, read, value }) => ({
      start: positionAt(cleared),
      end: positionAt(read),
      writes: read.writes - cleared.writes,
      value,
    }));
    return { shifted, unloadWrites: this.unloadWrites, backward: this.backward, joined: this.joined, map, readings };
  }

  /** So far the firmware has only asked whether the MISR absorbs. */
  private startAgain(): void {
    [this.mapper, this.writes, this.cleared] = [new UnloadMapper(this.layout), 0, { writes: 0, captures: 0 }];
    this.mapper.setDirection(this.backward[0]);
    this.reads.length = this.filterWrites.length = 0;
  }

  private now(): Moment {
    return { writes: this.writes, captures: this.captures.length };
  }
}
