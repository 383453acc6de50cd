/** The source project's linker script. It places everything as `link.ts` does. */
import { hex32 } from '../../base/numbers.js';
import { roomIn } from '../../soc/resolve-soc.js';
import { JUMP_TO_SELF, type Placed, type Placement, stackAlignment } from '../link.js';

function trapVectors({ name, size }: Placed): string {
  if (size === 0) return '';
  const jumps = `    LONG(${hex32(JUMP_TO_SELF)})\n`.repeat(size / 4);
  return `    /* Ibex starts behind its trap vectors. Each is a jump to itself. */\n    ${name} = .;\n${jumps}`;
}

export function writeLinkerScript({ program: { soc }, vectors, routines, ring, state, work }: Placement): string {
  const code = routines.slice(1).map(({ name }) => `    . = ALIGN(4);\n    ${name}.o(.text .text.*)\n`);
  const reserved = [ring, state].filter(({ size }) => size > 0);
  return `ENTRY(scanpack_reset)

MEMORY {
  ROM (rx) : ORIGIN = ${hex32(soc.rom.origin)}, LENGTH = ${roomIn(soc, soc.rom)}
  RAM (rw) : ORIGIN = ${hex32(soc.ram.origin)}, LENGTH = ${roomIn(soc, soc.ram)}
}

SECTIONS {
  .text : {
${trapVectors(vectors)}    KEEP(*(.start))
${code.join('')}    *(.text .text.*)
    . = ALIGN(4);
  } > ROM =0

  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } > ROM
${reserved.map(({ name, size }) => `\n  ${name} (NOLOAD) : { . += ${size}; } > RAM\n`).join('')}
  /* Start-up passes the stack's top to each routine as its work area. */
  .stack (NOLOAD) : {
    . += scanpack_stack_bytes;
    . = ALIGN(${stackAlignment(soc.cpu)});
    scanpack_stack_top = .;
  } > RAM
  .work (NOLOAD) : { . += ${work.size}; } > RAM

  .variables : { *(.data .data.* .sdata .sdata.* .bss .bss.* .sbss .sbss.* COMMON) } > RAM
  /DISCARD/ : { *(.ARM.exidx*) *(.eh_frame) }
}

ASSERT(SIZEOF(.variables) == 0, "start-up does not initialise variables")
`;
}
