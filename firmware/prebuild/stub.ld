/* One routine alone, at stub_address. */
ENTRY(stub_address)
scanpack_stack_top = 0;

SECTIONS {
  .text stub_address : {
    /* A stand-in for the compactor's function. Linking an image points the calls at the real one. */
    PROVIDE(scanpack_end_window = .);
    *(.start)
    *(.text .text.*)
  }
  .constants : { *(.rodata* .srodata* .data* .sdata* .bss* .sbss*) }
  /DISCARD/ : { *(.ARM.exidx*) *(.eh_frame) }
}

ASSERT(SIZEOF(.constants) == 0, "a stub can have no variables or tables of its own")
