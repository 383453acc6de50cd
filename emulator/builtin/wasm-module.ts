/** Just enough of the WebAssembly binary format for modules whose values are all i32 and whose memory is imported. */

export interface Signature {
  parameters: number;
  returns: boolean;
}

export interface FunctionBody extends Signature {
  locals: number;
  code: number[];
  exportAs?: string;
}

const I32 = 0x7f;
const END = 0x0b;
const Section = { TYPE: 1, IMPORT: 2, FUNCTION: 3, TABLE: 4, EXPORT: 7, ELEMENT: 9, CODE: 10 } as const;

export function unsignedLeb(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsignedLeb(value >>> 7)];
}

export function signedLeb(value: number): number[] {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signedLeb(value >> 7)];
}

const sized = (bytes: number[]): number[] => unsignedLeb(bytes.length).concat(bytes);
const vector = (items: number[][]): number[] => unsignedLeb(items.length).concat(...items);
const name = (text: string): number[] => sized([...Buffer.from(text)]);
const section = (id: number, items: number[][]): number[] => [id].concat(sized(vector(items)));

/** Type 0 takes nothing and returns a value, which is what calls through the table assume. */
const MAX_PARAMETERS = 8;
const typeIndex = ({ parameters, returns }: Signature): number => 2 * parameters + (returns ? 0 : 1);
const TYPES = Array.from({ length: 2 * (MAX_PARAMETERS + 1) }, (_, index) => [
  0x60,
  ...sized(Array(index >> 1).fill(I32)),
  ...sized(index & 1 ? [] : [I32]),
]);

/**
 * Everything is imported from `env`, the memory as `memory`. Functions are numbered from the imports on, `subroutines`
 * first, and entry i of the table is `entries[i]`.
 */
export function compileModule(
  imports: Record<string, Signature>,
  subroutines: FunctionBody[],
  entries: FunctionBody[] = [],
): WebAssembly.Module {
  const functions = [...subroutines, ...entries];
  const imported = Object.entries(imports).map(([key, type]) => [...name('env'), ...name(key), 0x00, typeIndex(type)]);
  const memory = [...name('env'), ...name('memory'), 0x02, 0x00, 0x00];
  const indices = functions.map((_, index) => unsignedLeb(imported.length + index));
  const exported = functions.flatMap(({ exportAs }, index) =>
    exportAs ? [[...name(exportAs), 0x00, ...indices[index]]] : [],
  );
  const types = functions.map((body) => [typeIndex(body)]);
  const bodies = functions.map(({ locals, code }) => sized([1, ...unsignedLeb(locals), I32].concat(code, END)));
  const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const bytes = header.concat(
    section(Section.TYPE, TYPES),
    section(Section.IMPORT, [...imported, memory]),
    section(Section.FUNCTION, types),
    section(Section.TABLE, [[0x70, 0x00, ...unsignedLeb(entries.length)]]),
    section(Section.EXPORT, exported),
    section(Section.ELEMENT, [[0x00, 0x41, 0x00, END, ...vector(indices.slice(subroutines.length))]]),
    section(Section.CODE, bodies),
  );
  return new WebAssembly.Module(new Uint8Array(bytes));
}
