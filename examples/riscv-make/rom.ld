ENTRY(reset)

MEMORY {
  ROM (rx) : ORIGIN = 0x00100000, LENGTH = 16K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4K
}

stack_top = ORIGIN(RAM) + LENGTH(RAM);

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
  } > ROM

  .bss (NOLOAD) : ALIGN(4) {
    bss_start = .;
    *(.sbss .sbss.* .bss .bss.* COMMON)
    bss_end = ALIGN(4);
  } > RAM

  .data : { *(.sdata .sdata.* .data .data.*) } > RAM
}

ASSERT(SIZEOF(.data) == 0, "start-up copies no data")
