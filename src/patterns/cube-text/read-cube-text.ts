/** Cube text: a vector a line. Clean lines take the fast path; the rest of this file is for lines that people typed. */

import { setBit } from '../../base/bits.js';
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { decodeNarrowText } from '../../base/files/decode-text.js';
import { counted } from '../../base/numbers.js';
import { quotedCharacter } from '../../text/quoting.js';
import { forEachLine, type TextWindow } from '../../text/text-window.js';
import { CubeBuilder } from '../cube-builder.js';
import type { PatternSet } from '../pattern-set.js';
import { CLASS_OF, DELIMITER, DONT_CARE, ONE, OTHER, packCells } from './cube-characters.js';
import { checkHeading, type HeadingLine, mayBeCounts } from './heading.js';

const MAX_HEADING_LINES = 50;
const [HASH, SLASH, STAR] = Buffer.from('#/*');
/** These start a comment only at the start of a line. */
const LINE_COMMENT_MARKS = Buffer.from('*%!');
/** A no-break space in UTF-8 and in Latin-1, a zero-width space, and the byte-order mark of a file that was appended. */
const WIDE_SPACES = [[0xc2, 0xa0], [0xa0], [0xe2, 0x80, 0x8b], [0xef, 0xbb, 0xbf]];

interface LineContent {
  cells: number;
  strays: number;
  /** Delimiters stand between the cells, and one more after the last. */
  endsInDelimiter?: boolean;
  /** What is wrong with the line, if it is meant as a cube. */
  fault?: ScanpackError;
}

function isVectorButForMark(line: Buffer): boolean {
  return (
    line.length > 1 &&
    LINE_COMMENT_MARKS.includes(line[0]) &&
    line.subarray(1).every((byte) => CLASS_OF[byte] <= DONT_CARE)
  );
}

class CubeTextReader {
  private builder?: CubeBuilder;
  private line = 0;
  private firstCubeLine = 0;
  private blockCommentLine = 0;
  private linesEndingInDelimiter = 0;
  private readonly heading: HeadingLine[] = [];
  /** A first line such as `100 1000`: the next cube's width tells whether it is a cube or the counts. */
  private undecided?: HeadingLine;
  private viewed?: Buffer;
  private view: DataView = new DataView(new ArrayBuffer(0));

  constructor(private readonly file: string) {}

  readLine(bytes: Buffer, start: number, end: number, line: number): void {
    if (start === end) return;
    this.line = line;
    const { builder } = this;
    if (!builder) {
      this.readOpeningLine(bytes.subarray(start, end));
      return;
    }
    if (end - start === builder.cells && !this.blockCommentLine) {
      if (bytes !== this.viewed) this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      this.viewed = bytes;
      if (packCells(this.view, start, builder.cells, builder.care, builder.value)) {
        builder.addRow();
        return;
      }
      builder.clearRow();
    }
    this.readTypedLine(bytes.subarray(start, end), builder);
  }

  finish(): PatternSet {
    if (this.blockCommentLine) {
      throw new ScanpackError('bad-input', 'this comment is never closed', this.locate(this.blockCommentLine));
    }
    if (!this.builder && this.undecided) this.startCubes(this.undecided.cells);
    if (!this.builder) throw this.noCubes();
    const cubes = this.builder.finish();
    const notes = checkHeading(this.heading, cubes, this.file);
    if (this.linesEndingInDelimiter === cubes.vectors)
      notes.push('every line ends in an empty field, which is not taken for a cell');
    return { cubes, design: {}, notes };
  }

  private readOpeningLine(bytes: Buffer): void {
    const openComment = this.blockCommentLine;
    const content = this.scan(bytes);
    if (content.cells === 0 && content.strays === 0) return;
    const text = decodeNarrowText(bytes.subarray(0, 200)).trim();
    const opening = { ...content, text, line: this.line };
    if (content.strays > 0 && !this.undecided) {
      if (this.heading.push(opening) > MAX_HEADING_LINES) throw this.noCubes();
    } else if (!this.undecided && mayBeCounts(text)) {
      this.undecided = opening;
    } else {
      this.blockCommentLine = openComment;
      this.readTypedLine(bytes, this.startCubes(content.cells + content.strays));
    }
  }

  private startCubes(cells: number): CubeBuilder {
    this.builder = new CubeBuilder(cells, () => this.locate(this.line));
    this.firstCubeLine = this.line;
    if (this.undecided?.cells === cells) {
      this.firstCubeLine = this.undecided.line;
      const openComment = this.blockCommentLine;
      this.blockCommentLine = 0;
      this.readTypedLine(Buffer.from(this.undecided.text), this.builder);
      this.blockCommentLine = openComment;
    } else if (this.undecided) {
      this.heading.push(this.undecided);
    }
    return this.builder;
  }

  private readTypedLine(bytes: Buffer, builder: CubeBuilder): void {
    if (bytes.length === builder.cells && !this.blockCommentLine && isVectorButForMark(bytes)) {
      throw this.fault(`${quotedCharacter(bytes, 0)} is not 0, 1 or X\n  if the line is a comment, start it with #`, 0);
    }
    const { cells, fault, endsInDelimiter } = this.scan(bytes, builder);
    if (fault) throw fault;
    if (cells === 0) return;
    if (endsInDelimiter) this.linesEndingInDelimiter++;
    if (cells !== builder.cells) {
      const cause = `this vector has ${counted(cells, 'cell')}, but the one on line ${this.firstCubeLine} has ${builder.cells}`;
      const column = cells === bytes.length ? Math.min(cells, builder.cells) + 1 : 1;
      throw new ScanpackError('bad-input', cause, this.locate(this.line, column));
    }
    builder.addRow();
  }

  /** Counts the cells of a line, and writes them to the builder's row if there is one. */
  private scan(bytes: Buffer, builder?: CubeBuilder): LineContent {
    const content: LineContent = { cells: 0, strays: 0 };
    let delimiters = 0;
    let delimited = false;
    for (let at = this.blockCommentLine ? this.skipBlockComment(bytes, 0) : 0; at < bytes.length; at++) {
      const kind = CLASS_OF[bytes[at]];
      if (kind <= DONT_CARE) {
        if (delimiters > (content.cells > 0 ? 1 : 0)) {
          content.fault ??= this.fault('an empty field comes before this cell\n  write X for "don\'t care"', at);
        }
        delimited = delimiters > 0;
        delimiters = 0;
        if (builder && kind !== DONT_CARE) setBit(builder.care, content.cells);
        if (builder && kind === ONE) setBit(builder.value, content.cells);
        content.cells++;
      } else if (kind === DELIMITER) {
        delimiters++;
      } else if (kind === OTHER) {
        const next = this.skipIgnored(bytes, at, content.cells + content.strays === 0);
        if (next > at) {
          at = next - 1;
          continue;
        }
        content.strays++;
        content.fault ??= this.fault(`${quotedCharacter(bytes, at)} is not 0, 1 or X`, at);
      }
    }
    content.endsInDelimiter = delimited && delimiters > 0;
    return content;
  }

  /** The position after the comment or wide space at `at`, or `at` if there is none. */
  private skipIgnored(bytes: Buffer, at: number, atLineStart: boolean): number {
    const byte = bytes[at];
    if (byte === HASH || (byte === SLASH && bytes[at + 1] === SLASH)) return bytes.length;
    if (atLineStart && LINE_COMMENT_MARKS.includes(byte)) return bytes.length;
    if (byte === SLASH && bytes[at + 1] === STAR) {
      this.blockCommentLine = this.line;
      return this.skipBlockComment(bytes, at + 2);
    }
    if (byte < 0x80) return at;
    return at + (WIDE_SPACES.find((space) => space.every((part, i) => bytes[at + i] === part))?.length ?? 0);
  }

  private skipBlockComment(bytes: Buffer, from: number): number {
    const close = bytes.indexOf('*/', from);
    if (close < 0) return bytes.length;
    this.blockCommentLine = 0;
    return close + 2;
  }

  private noCubes(): ScanpackError {
    const fault = this.heading[0]?.fault;
    if (!fault) return new ScanpackError('bad-input', 'the file holds no patterns', { file: this.file });
    const known = 'the file is neither cube text nor STIL, Tessent ASCII, FAN .pat or Atalanta .test';
    return new ScanpackError('bad-input', `${fault.message}\n  ${known}`, fault.location);
  }

  private fault(cause: string, at: number): ScanpackError {
    return new ScanpackError('bad-input', cause, this.locate(this.line, at + 1));
  }

  private locate(line: number, column?: number): SourceLocation {
    return { file: this.file, line, column };
  }
}

export async function readCubeText(window: TextWindow): Promise<PatternSet> {
  const reader = new CubeTextReader(window.file);
  await forEachLine(window, (bytes, start, end, line) => reader.readLine(bytes, start, end, line));
  return reader.finish();
}
