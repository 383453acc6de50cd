// The vector table, and what happens between reset and the program.
#include <string.h>

#include "chip.h"

extern "C" {
extern char stack_top[], data_start[], data_end[], data_in_flash[], bss_start[], bss_end[];
void __libc_init_array();
void _init() {}
void on_reset();
}

namespace {

constexpr uint32_t PLL_ON = 1 << 24, PLL_LOCKED = 1 << 25;
constexpr uint32_t TRAP_DIVIDE_BY_ZERO = 1 << 4;

void halt() {
  for (;;) __asm__ volatile("wfi");
}

struct Vectors {
  void *stack;
  void (*handlers[15])();
};

[[gnu::section(".vectors"), gnu::used]] const Vectors vectors = {
    stack_top, {on_reset, halt, halt, halt, halt, halt, 0, 0, 0, 0, halt, halt, 0, halt, on_tick}};

}  // namespace

void on_reset() {
  reg(VTOR) = reinterpret_cast<uintptr_t>(&vectors);
  reg(CCR) = reg(CCR) | TRAP_DIVIDE_BY_ZERO;
  reg(CLOCK_CONTROL) = PLL_ON;
  while (!(reg(CLOCK_CONTROL) & PLL_LOCKED)) {
  }
  memcpy(data_start, data_in_flash, data_end - data_start);
  memset(bss_start, 0, bss_end - bss_start);
  __libc_init_array();
  run_product();
}
