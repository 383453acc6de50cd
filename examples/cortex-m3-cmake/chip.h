// The registers that this program uses, besides the scan port's.
#pragma once

#include <stdint.h>

inline volatile uint32_t &reg(uintptr_t address) { return *reinterpret_cast<volatile uint32_t *>(address); }

constexpr uintptr_t SYST_CSR = 0xe000e010, SYST_RVR = 0xe000e014, SYST_CVR = 0xe000e018;
constexpr uintptr_t VTOR = 0xe000ed08, CCR = 0xe000ed14;
constexpr uintptr_t CLOCK_CONTROL = 0x40021000;
constexpr uintptr_t UART_STATUS = 0x40013800, UART_DATA = 0x40013804;

void on_tick();
[[noreturn]] void run_product();
