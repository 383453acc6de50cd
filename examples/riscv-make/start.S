/* Ibex has 32 trap vectors at its boot address, and starts behind them. Number 7 is the machine timer's. */
  .section .vectors, "ax"
  .option push
  .option norvc
  .option norelax
  .rept 7
  j .
  .endr
  j on_timer
  .rept 24
  j .
  .endr
  .option pop

  .global reset
reset:
  la sp, stack_top
  la a0, bss_start
  la a1, bss_end
1:
  sw zero, 0(a0)
  addi a0, a0, 4
  bltu a0, a1, 1b
  j run_product
