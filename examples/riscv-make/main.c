/* Tests the core three times while the machine timer interrupts, and reports the first verdict that is no pass. */
#include "selftest.h"

#define MTIME ((volatile uint32_t *)0x00030000)
#define MTIMECMP ((volatile uint32_t *)0x00030008)
#define TIMER_ENABLE (1 << 7)
#define INTERRUPTS_ENABLE (1 << 3)

#define CYCLES_IN_TICK 500 /* short enough to interrupt each test several times */
#define TICKS_BETWEEN_TESTS 10
#define TESTS 3

static volatile uint32_t ticks;
static uint64_t next_tick;
static uint32_t work[SELFTEST_WORK_WORDS];

static void schedule_tick(void) {
  next_tick += CYCLES_IN_TICK;
  MTIMECMP[0] = ~0u; /* so that half of the new value cannot interrupt */
  MTIMECMP[1] = next_tick >> 32;
  MTIMECMP[0] = next_tick;
}

__attribute__((interrupt("machine"), used)) void on_timer(void) {
  ticks++;
  schedule_tick();
}

static void sleep_for(uint32_t duration) {
  for (uint32_t start = ticks; ticks - start < duration;) __asm__ volatile("wfi");
}

__attribute__((used)) void run_product(void) {
  next_tick = MTIME[0];
  schedule_tick();
  __asm__ volatile("csrs mie, %0" : : "r"(TIMER_ENABLE) : "memory");
  __asm__ volatile("csrs mstatus, %0" : : "r"(INTERRUPTS_ENABLE) : "memory");

  int verdict = SELFTEST_PASSED;
  for (int test = 0; test < TESTS && verdict == SELFTEST_PASSED; test++) {
    sleep_for(TICKS_BETWEEN_TESTS);
    verdict = selftest_check(work);
  }
  selftest_report(verdict);
  for (;;) sleep_for(1);
}
