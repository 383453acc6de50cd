/** Decides which groups are copies. */
import { CopyHistory } from '../../coding/slices/copy-history.js';
import type { BitStream } from '../../coding/slices/slices.js';
import type { Layers } from './layer-search.js';

/** Copies wherever it can. `controls` gets a 1 for each group that is copied and a 0 for each that is not. */
export class GroupCopier {
  readonly history: CopyHistory;
  readonly controls: number[] = [];
  dataBits = 0;

  constructor(
    stream: BitStream,
    private readonly layers: Layers,
    /** No group that starts before this bit is copied. */
    private readonly firstCopy = 0,
  ) {
    this.history = new CopyHistory(stream, layers[0], layers[0]);
  }

  get bits(): number {
    return this.controls.length + this.dataBits;
  }

  /** Goes through what has been coded: each control, and each bit with the distance that it is copied from, or 0. */
  replay(onControl: (copied: number) => void, onBit: (at: number, distance: number) => void): void {
    const { layers, controls } = this;
    let next = 0;
    const group = (layer: number, start: number): void => {
      const copied = controls[next++];
      const isSplit = !copied && layer + 1 < layers.length;
      onControl(copied);
      for (let at = start; at < start + layers[layer]; at += isSplit ? layers[layer + 1] : 1) {
        if (isSplit) group(layer + 1, at);
        else onBit(at, copied * layers[layer]);
      }
    };
    for (let start = 0; next < controls.length; start += layers[0]) group(0, start);
  }

  slice(): void {
    this.group(0);
    this.history.commit();
  }

  private group(layer: number): void {
    const { history, layers } = this;
    const size = layers[layer];
    const end = history.position + size;
    const copied = history.position >= Math.max(size, this.firstCopy) && history.reach(2 * size, end) === end;
    this.controls.push(copied ? 1 : 0);
    if (copied) {
      history.copy(2 * size, size, false);
    } else if (layer + 1 < layers.length) {
      while (history.position < end) this.group(layer + 1);
    } else {
      history.literal(size);
      this.dataBits += size;
    }
  }
}
