/** Reads a linked 32-bit ELF file: the bytes that `objcopy` would put in ROM, the sections and the symbols. */
import { Parser } from 'binary-parser';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { ImageSymbol, Segment } from '../../chip/memory.js';
import type { Image, Section } from '../image.js';
import * as elf from './elf-layout.js';
import { SegmentCollector } from './segment-collector.js';

export type Architecture = 'Arm' | 'RISC-V';

type SectionHeader = elf.Fields<typeof elf.SECTION_HEADER>;
type ProgramHeader = elf.Fields<typeof elf.PROGRAM_HEADER>;

const ARCHITECTURES: Record<number, Architecture> = { [elf.EM_ARM]: 'Arm', [elf.EM_RISCV]: 'RISC-V' };
const SYMBOL_KINDS: Record<number, ImageSymbol['kind']> = {
  [elf.STT.NOTYPE]: 'label',
  [elf.STT.OBJECT]: 'object',
  [elf.STT.FUNC]: 'function',
};
const LONGEST_NAME = 1024;

class ElfFile {
  private loadedBytes = 0;

  constructor(
    private readonly bytes: Buffer,
    readonly path: string,
  ) {}

  fail(message: string): never {
    throw new ScanpackError('bad-input', message, { file: this.path });
  }

  slice(what: string, offset: number, size: number): Buffer {
    if (offset + size > this.bytes.length) {
      const [wanted, length] = [offset + size, this.bytes.length].map(grouped);
      this.fail(`the ELF file is cut short or damaged: ${what} would end at byte ${wanted} of ${length}`);
    }
    return this.bytes.subarray(offset, offset + size);
  }

  /** Headers that name the same bytes again and again could otherwise ask for any amount of memory. */
  load(offset: number, size: number): Buffer {
    const bytes = this.slice('loaded data', offset, size);
    this.loadedBytes += size;
    if (this.loadedBytes > this.bytes.length) this.fail('the ELF file is damaged: it loads more than it holds');
    return bytes;
  }

  table<Layout extends elf.RecordLayout>(
    what: string,
    layout: Layout,
    offset: number,
    count: number,
    entryBytes = elf.recordBytes(layout),
  ): elf.Fields<Layout>[] {
    if (count === 0) return [];
    if (entryBytes !== elf.recordBytes(layout)) {
      this.fail(`the ELF file is damaged: ${what} has entries of ${entryBytes} bytes, not ${elf.recordBytes(layout)}`);
    }
    const record = new Parser();
    for (const [field, size] of Object.entries(layout)) {
      record[({ 1: 'uint8', 2: 'uint16le', 4: 'uint32le' } as const)[size]](field);
    }
    const parser = new Parser().array('records', { type: record, readUntil: 'eof' });
    return parser.parse(this.slice(what, offset, count * entryBytes)).records;
  }

  /** Names reach terminals and reports, so control characters are replaced. */
  name(table: SectionHeader | undefined, offset: number): string {
    if (!table) return '';
    const rest = this.slice('a string table', table.offset, table.size).subarray(offset, offset + LONGEST_NAME);
    const end = rest.indexOf(0);
    return rest.toString('utf8', 0, end < 0 ? rest.length : end).replace(/\p{Cc}/gu, '?');
  }
}

function readHeader(file: ElfFile): elf.Fields<typeof elf.FILE_HEADER> {
  const ident = file.slice('the header', 0, elf.IDENT_BYTES);
  if (elf.ELF_MAGIC.some((byte, i) => ident[i] !== byte))
    file.fail('the ELF file is damaged: its magic number is wrong');
  const [elfClass, encoding] = ident.subarray(elf.ELF_MAGIC.length);
  if (elfClass !== elf.ELFCLASS32) {
    file.fail('not a 32-bit ELF file\n  compile for the chip, not the host; RISC-V needs -march=rv32... -mabi=ilp32');
  }
  if (encoding !== elf.ELFDATA2LSB) file.fail('not a little-endian ELF file');
  const [header] = file.table('the header', elf.FILE_HEADER, elf.IDENT_BYTES, 1);
  if (!ARCHITECTURES[header.machine]) file.fail(`the ELF file is for machine ${header.machine}, not Arm or RISC-V`);
  if (header.type === elf.ET_REL) file.fail('this is an object file: link it first');
  return header;
}

/** A linker may put the file's own headers and padding in a segment, so only its sections count, if there are any. */
function readSegments(file: ElfFile, loads: ProgramHeader[], sections: SectionHeader[]): Segment[] {
  const collector = new SegmentCollector(file.path);
  if (sections.length === 0) {
    for (const { paddr, offset, filesz } of loads) collector.add(paddr, file.load(offset, filesz));
  }
  for (const { type, offset, size } of sections) {
    if (type === elf.SHT.NOBITS) continue;
    const load = loads.find((header) => offset >= header.offset && offset + size <= header.offset + header.filesz);
    if (!load) file.fail(`no program header loads the section at byte ${grouped(offset)} of the ELF file`);
    collector.add(load.paddr + offset - load.offset, file.load(offset, size));
  }
  return collector.finish();
}

/** Sections that are writable, or that run at another address than they are loaded at. */
function readInitialData(file: ElfFile, loads: ProgramHeader[], sections: SectionHeader[]): Segment[] | undefined {
  const isCopied = ({ addr }: SectionHeader): boolean =>
    loads.some(({ vaddr, paddr, filesz }) => vaddr !== paddr && addr >= vaddr && addr < vaddr + filesz);
  const data = sections
    .filter((section) => section.type !== elf.SHT.NOBITS && (section.flags & elf.SHF.WRITE || isCopied(section)))
    .map(({ addr, offset, size }) => ({ address: addr, bytes: file.slice('loaded data', offset, size) }));
  return data.length > 0 ? data : undefined;
}

function sectionKind({ type, flags }: SectionHeader): Section['kind'] {
  if (type === elf.SHT.NOBITS || flags & elf.SHF.WRITE) return 'reserved';
  return flags & elf.SHF.EXECINSTR ? 'code' : 'constants';
}

function readSymbols(file: ElfFile, sections: SectionHeader[], architecture: Architecture): ImageSymbol[] {
  const table = sections.find(({ type }) => type === elf.SHT.SYMTAB);
  if (!table) return [];
  const count = Math.floor(table.size / elf.recordBytes(elf.SYMBOL));
  return file.table('the symbol table', elf.SYMBOL, table.offset, count, table.entsize).flatMap((symbol) => {
    const kind = SYMBOL_KINDS[symbol.info & 0xf];
    const inMemory = symbol.shndx === elf.SHN.ABS || sections[symbol.shndx]?.flags & elf.SHF.ALLOC;
    const name = file.name(sections[table.link], symbol.name);
    if (!kind || !inMemory || name === '' || name.startsWith('.L')) return [];
    const thumbBit = architecture === 'Arm' && kind === 'function' ? symbol.value & 1 : 0;
    return [{ name, address: symbol.value - thumbBit, size: symbol.size, kind }];
  });
}

export function readElf(bytes: Uint8Array, path: string): Image & { architecture: Architecture } {
  const file = new ElfFile(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), path);
  const header = readHeader(file);
  const architecture = ARCHITECTURES[header.machine];
  const loads = file
    .table('the program header table', elf.PROGRAM_HEADER, header.phoff, header.phnum, header.phentsize)
    .filter(({ type, filesz }) => type === elf.PT_LOAD && filesz > 0);
  const all = file.table('the section header table', elf.SECTION_HEADER, header.shoff, header.shnum, header.shentsize);
  const allocated = all.filter(({ type, flags, size }) => {
    const takesNoRoom = size === 0 || (type === elf.SHT.NOBITS && flags & elf.SHF.TLS);
    return flags & elf.SHF.ALLOC && !takesNoRoom;
  });
  return {
    architecture,
    segments: readSegments(file, loads, allocated),
    initialData: readInitialData(file, loads, allocated),
    sections: allocated.map((section) => ({
      name: file.name(all[header.shstrndx], section.name),
      address: section.addr,
      size: section.size,
      kind: sectionKind(section),
    })),
    symbols: readSymbols(file, all, architecture),
    entry: header.entry - (architecture === 'Arm' ? header.entry & 1 : 0),
  };
}
