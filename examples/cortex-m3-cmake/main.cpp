// Tests the core three times while SysTick runs, logs each verdict, and reports the first that is no pass.
#include <stdio.h>

#include "chip.h"
#include "selftest.h"

namespace {

constexpr uint32_t CYCLES_IN_TICK = 480;  // short enough to interrupt each test several times
constexpr uint32_t TICKS_BETWEEN_TESTS = 10;
constexpr int TESTS = 3;

volatile uint32_t ticks;

class Clock {
 public:
  Clock() {
    reg(SYST_RVR) = CYCLES_IN_TICK - 1;
    reg(SYST_CVR) = 0;
    reg(SYST_CSR) = 7;  // counts the CPU's clock, and interrupts
  }

  void sleep(uint32_t duration) const {
    for (uint32_t start = ticks; ticks - start < duration;) __asm__ volatile("wfi");
  }
};

const Clock system_clock;
uint32_t work[SELFTEST_WORK_WORDS];

void log_verdict(int test, int verdict) {
  char line[48];
  snprintf(line, sizeof line, "test %d at tick %lu: %d\n", test, static_cast<unsigned long>(ticks), verdict);
  for (const char *next = line; *next; next++) {
    while (!(reg(UART_STATUS) & 0x80)) {
    }
    reg(UART_DATA) = *next;
  }
}

}  // namespace

void on_tick() { ticks = ticks + 1; }

void run_product() {
  int verdict = SELFTEST_PASSED;
  for (int test = 0; test < TESTS && verdict == SELFTEST_PASSED; test++) {
    system_clock.sleep(TICKS_BETWEEN_TESTS);
    verdict = selftest_check(work);
    log_verdict(test, verdict);
  }
  selftest_report(verdict);
  for (;;) system_clock.sleep(1);
}
