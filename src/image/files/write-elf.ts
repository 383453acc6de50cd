/** Writes an ELF executable: header, program headers, loaded bytes, attributes, symbols, names, section headers. */

import { baseCpuOf, isArm } from '../../chip/cpus.js';
import type { ImageSymbol } from '../../chip/memory.js';
import type { LinkedImage, Section } from '../image.js';
import * as elf from './elf-layout.js';
import { ELF_TARGETS } from './elf-target.js';
import { isMappingSymbol } from './mapping-symbols.js';

type SectionHeader = Partial<elf.Fields<typeof elf.SECTION_HEADER>>;
type ProgramHeader = Partial<elf.Fields<typeof elf.PROGRAM_HEADER>>;

const HEADER_BYTES = elf.IDENT_BYTES + elf.recordBytes(elf.FILE_HEADER);
const ALIGNMENT = 4;
const SYMBOL_TYPES = { function: elf.STT.FUNC, object: elf.STT.OBJECT, label: elf.STT.NOTYPE };
const SECTION_FLAGS = {
  code: elf.SHF.ALLOC | elf.SHF.EXECINSTR,
  constants: elf.SHF.ALLOC,
  reserved: elf.SHF.ALLOC | elf.SHF.WRITE,
};

/** Fields that a record leaves out are 0. */
function encodeRecords<Layout extends elf.RecordLayout>(
  layout: Layout,
  records: Partial<elf.Fields<Layout>>[],
): Uint8Array {
  const bytes = Buffer.alloc(records.length * elf.recordBytes(layout));
  let offset = 0;
  for (const record of records) {
    for (const [field, size] of Object.entries(layout)) offset = bytes.writeUIntLE(record[field] ?? 0, offset, size);
  }
  return bytes;
}

class StringTable {
  private text = '\0';

  add(name: string): number {
    const offset = Buffer.byteLength(this.text);
    this.text += `${name}\0`;
    return offset;
  }

  get bytes(): Uint8Array {
    return Buffer.from(this.text);
  }
}

/** What follows the headers. */
class Body {
  readonly parts: Uint8Array[] = [];

  constructor(private end: number) {}

  /** Gives the file offset, which ELF wants congruent to the address. */
  append(bytes: Uint8Array, address = 0): number {
    const padding = (address - this.end) & (ALIGNMENT - 1);
    this.parts.push(new Uint8Array(padding), bytes);
    this.end += padding + bytes.length;
    return this.end - bytes.length;
  }
}

/** Without a mapping symbol, disassemblers take Arm code for A32. */
function missingMappingSymbols({ cpu, sections, symbols }: LinkedImage): ImageSymbol[] {
  const marked = new Set(symbols.filter(isMappingSymbol).map(({ address }) => address));
  return sections
    .filter(({ kind, address, size }) => isArm(cpu) && kind === 'code' && size > 0 && !marked.has(address))
    .map(({ address }) => ({ name: '$t', address, size: 0, kind: 'label' }));
}

/** A symbol just past a section, such as the top of a stack, belongs to it unless another starts there. */
function sectionIndexOf(sections: Section[], at: number): number {
  const within = (slack: number): number =>
    1 + sections.findIndex(({ address, size }) => at >= address && at < address + size + slack);
  return within(0) || within(1) || elf.SHN.ABS;
}

function encodeSymbols(image: LinkedImage, names: StringTable): { bytes: Uint8Array; firstGlobal: number } {
  const locals = [...missingMappingSymbols(image), ...image.symbols.filter(isMappingSymbol)];
  const globals = image.symbols.filter((symbol) => !isMappingSymbol(symbol));
  const records = [...locals, ...globals].map((symbol) => ({
    name: names.add(symbol.name),
    value: (symbol.address + Number(isArm(image.cpu) && symbol.kind === 'function')) >>> 0,
    size: symbol.size,
    info: ((isMappingSymbol(symbol) ? elf.STB.LOCAL : elf.STB.GLOBAL) << 4) | SYMBOL_TYPES[symbol.kind],
    shndx: sectionIndexOf(image.sections, symbol.address),
  }));
  return { bytes: encodeRecords(elf.SYMBOL, [{}, ...records]), firstGlobal: 1 + locals.length };
}

export function writeElf(image: LinkedImage): Uint8Array {
  const target = ELF_TARGETS[baseCpuOf(image.cpu)];
  const reserved = image.sections.filter(({ kind, size }) => kind === 'reserved' && size > 0);
  const phentsize = elf.recordBytes(elf.PROGRAM_HEADER);
  const body = new Body(HEADER_BYTES + (image.segments.length + reserved.length) * phentsize);
  const load = (address: number, bytes: Uint8Array, memsz: number, flags: number) =>
    ({
      type: elf.PT_LOAD,
      offset: body.append(bytes, address),
      vaddr: address,
      paddr: address,
      filesz: bytes.length,
      memsz,
      flags,
      align: ALIGNMENT,
    }) satisfies ProgramHeader;
  const programHeaders = [
    ...image.segments.map(({ address, bytes }) => load(address, bytes, bytes.length, elf.PF.R | elf.PF.X)),
    ...reserved.map(({ address, size }) => load(address, new Uint8Array(0), size, elf.PF.R | elf.PF.W)),
  ].sort((a, b) => a.vaddr - b.vaddr);

  const sectionNames = new StringTable();
  const sectionHeaders: SectionHeader[] = [{}];
  for (const { name, kind, address, size } of image.sections) {
    const holder = programHeaders.findLast(({ vaddr, memsz }) => vaddr <= address && address + size <= vaddr + memsz);
    sectionHeaders.push({
      name: sectionNames.add(name),
      type: kind === 'reserved' ? elf.SHT.NOBITS : elf.SHT.PROGBITS,
      flags: SECTION_FLAGS[kind],
      addr: address >>> 0,
      offset: holder ? holder.offset + Math.min(address - holder.vaddr, holder.filesz) : HEADER_BYTES,
      size,
      addralign: address % ALIGNMENT === 0 ? ALIGNMENT : 1,
    });
  }
  const addTable = (name: number, type: number, bytes: Uint8Array, more: SectionHeader = {}): number =>
    sectionHeaders.push({ name, type, offset: body.append(bytes), size: bytes.length, addralign: 1, ...more }) - 1;
  const symbolNames = new StringTable();
  const symbols = encodeSymbols(image, symbolNames);
  addTable(sectionNames.add(target.attributesName), elf.SHT.ATTRIBUTES, target.attributes);
  const link = addTable(sectionNames.add('.strtab'), elf.SHT.STRTAB, symbolNames.bytes);
  addTable(sectionNames.add('.symtab'), elf.SHT.SYMTAB, symbols.bytes, {
    link,
    info: symbols.firstGlobal,
    addralign: ALIGNMENT,
    entsize: elf.recordBytes(elf.SYMBOL),
  });
  const shstrndx = addTable(sectionNames.add('.shstrtab'), elf.SHT.STRTAB, sectionNames.bytes);

  const version = 1;
  const ident = new Uint8Array(elf.IDENT_BYTES);
  ident.set([...elf.ELF_MAGIC, elf.ELFCLASS32, elf.ELFDATA2LSB, version]);
  const header = {
    type: elf.ET_EXEC,
    machine: target.machine,
    version,
    entry: (image.entry | Number(isArm(image.cpu))) >>> 0,
    phoff: HEADER_BYTES,
    shoff: body.append(encodeRecords(elf.SECTION_HEADER, sectionHeaders)),
    flags: target.flags,
    ehsize: HEADER_BYTES,
    phentsize,
    phnum: programHeaders.length,
    shentsize: elf.recordBytes(elf.SECTION_HEADER),
    shnum: sectionHeaders.length,
    shstrndx,
  };
  return Buffer.concat([
    ident,
    encodeRecords(elf.FILE_HEADER, [header]),
    encodeRecords(elf.PROGRAM_HEADER, programHeaders),
    ...body.parts,
  ]);
}
