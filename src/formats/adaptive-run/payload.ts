/** Writes and reads the runs, and the sizes of any groups among them. `firmware/decoders/adaptive-run.c` has the layout. */
import { ScanpackError } from '../../base/errors.js';
import type { PortWriter } from '../../coding/format.js';
import type { PayloadReader } from '../../coding/payload/payload-reader.js';
import type { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { readFdr, writeFdr } from '../../coding/runs/fdr-code.js';
import type { Layout } from '../../soc/layout.js';
import type { Run } from './parse.js';

export class RunWriter {
  private readonly writer: PayloadWriter;
  /** In port bits: where the next run starts, and where the last group that has been written ends. */
  private place = 0;
  private groupsEnd = 0;
  private written = 0;

  /** One group, or none, gives the layout for chains that shift only forward. */
  constructor(
    private readonly layout: Pick<Layout, 'width' | 'words' | 'bits'>,
    vectors: number,
    private readonly groups: readonly number[] = [],
  ) {
    this.writer = startFramedPayload(layout, groups.length > 1 ? 0 : vectors);
    if (groups.length > 1) this.writer.word(vectors);
    this.writeGroupsUpTo(0);
  }

  add({ value, length }: Run): void {
    this.writer.bits(value, 1);
    writeFdr(this.writer, length);
    this.writeGroupsUpTo(this.place + length);
    this.place += length + 1;
  }

  finish(): Uint32Array {
    return this.writer.finish();
  }

  private writeGroupsUpTo(place: number): void {
    const { groups } = this;
    while (groups.length > 1 && this.written < groups.length && this.groupsEnd <= place) {
      writeFdr(this.writer, groups[this.written]);
      this.groupsEnd += groups[this.written++] * this.layout.bits;
    }
  }
}

/** `port`, which turns the chains round after each group. */
function turningPort(payload: PayloadReader, port: PortWriter, vectors: number): PortWriter {
  const setDirection = port.setDirection?.bind(port);
  if (!setDirection) throw new ScanpackError('unsupported', 'the payload is for two-way chains');
  let [left, isBackward] = [vectors, false];
  const readGroup = (): number => {
    const size = readFdr(payload);
    if (size === 0 || size > left) throw new ScanpackError('bad-input', 'the payload has a group of a wrong size');
    return left - size;
  };
  let turnAt = readGroup();
  return {
    setWidth: (width) => port.setWidth(width),
    write: (word) => port.write(word),
    capture() {
      port.capture();
      if (--left > turnAt) return;
      isBackward = !isBackward;
      if (left > 0 || !isBackward) setDirection(isBackward);
      if (left > 0) turnAt = readGroup();
    },
  };
}

export function decodeRuns(payload: PayloadReader, port: PortWriter, onRun?: (run: Run) => void): void {
  const [shape, marked] = payload.table(2);
  const vectors = marked || payload.next();
  const frame = [shape, vectors];
  const sink = new VectorSink(
    { next: () => frame.shift() as number },
    marked ? port : turningPort(payload, port, vectors),
  );
  // A closing bit waits for the next codeword, as it does in the firmware, since a group's size may follow that.
  for (let closing: number | undefined; sink.vectorsLeft > 0; ) {
    const run = { value: payload.bits(1), length: readFdr(payload) };
    onRun?.(run);
    if (closing !== undefined) sink.put(closing, 1);
    sink.run(run.value, run.length);
    closing = 1 - run.value;
  }
}
