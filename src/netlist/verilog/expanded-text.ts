/** A text that is put together from pieces of others, and locates each offset in the file that it came from. */
import type { SourceLocation } from '../../base/errors.js';
import { SourceText } from '../../text/source.js';

export interface Origin {
  source: SourceText;
  offset: number;
  /** All of a macro's text is located where the macro is used. */
  fixed?: boolean;
}

export interface Piece extends Origin {
  /** Where it starts among the bytes of the whole. */
  start: number;
}

export class ExpandedText extends SourceText {
  constructor(
    { file, base }: SourceText,
    bytes: Buffer,
    private readonly pieces: Piece[],
  ) {
    super(file, bytes, base);
  }

  override locate(offset: number | undefined): SourceLocation {
    if (offset === undefined) return { file: this.file };
    const at = offset - this.base;
    const piece = this.pieces.findLast(({ start }) => start <= at) ?? this.pieces[0];
    return piece.source.locate(piece.offset + (piece.fixed ? 0 : at - piece.start));
  }
}
