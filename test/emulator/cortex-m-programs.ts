/** Cortex-M programs with a vector table. They suit both cores unless they say otherwise. */
import { assemble, PORT, RAM, RAM_BYTES } from './machines.js';

export const TOP = RAM + RAM_BYTES;

/** The tests' three interrupts start here, since rp2040js treats those below 26 as held by a peripheral. */
export const FIRST_IRQ = 28;

export const Scs = {
  ...{
    CSR: 0xe000e010,
    RVR: 0xe000e014,
    CVR: 0xe000e018,
    ISER: 0xe000e100,
    ISPR: 0xe000e200,

    IPR: 0xe000e400 + FIRST_IRQ,
  },
  ...{ ICSR: 0xe000ed04, VTOR: 0xe000ed08, AIRCR: 0xe000ed0c, SCR: 0xe000ed10, CCR: 0xe000ed14, SHPR3: 0xe000ed20 },
  ...{ CPACR: 0xe000ed88, DEMCR: 0xe000edfc, DWT_CTRL: 0xe0001000, CYCCNT: 0xe0001004 },
};

/** These two use r1 and r2. */
export const put = (address, value) => `ldr r1, =${address}; ldr r2, =${value}; str r2, [r1]\n`;
export const get = (address) => `ldr r1, =${address}; ldr r0, [r1]\n`;

export const sysTick = (period, control = 7) => put(Scs.RVR, period - 1) + put(Scs.CVR, 0) + put(Scs.CSR, control);
export const PEND_SV = put(Scs.ICSR, 1 << 28);

/** Appends a hexadecimal digit to r4, which no frame saves. */
export const mark = (digit) => `lsls r4, #4; adds r4, #${digit}\n`;

const VECTORS = {
  nmi: 2,
  svc: 11,
  pendSv: 14,
  tick: 15,
  irq0: 16 + FIRST_IRQ,
  irq1: 17 + FIRST_IRQ,
  irq2: 18 + FIRST_IRQ,
};

/** `main` starts with r4 at 0, RAM's address in r6 and the port's in r7, and r0 is written to RESULT after it. */
export function sourceWith({ main, ...handlers }, origin = 0) {
  const label = (index) => 100 + index;
  const table = Array.from({ length: 48 }, (_, index) => {
    const isUsed = index === 1 || Object.keys(handlers).some((name) => VECTORS[name] === index);
    return isUsed ? `.word ${label(index)}f - 100b + ${origin + 1}` : '.word 0';
  });
  const code = Object.entries(handlers).map(([name, body]) => `${label(VECTORS[name])}: ${body}; .ltorg`);
  return `100: .word ${TOP}; ${table.slice(1).join(';')}
    101: movs r4, #0; ldr r6, =${RAM}; ldr r7, =${PORT}\n${main}\n str r0, [r7, #0x18]; b .; .ltorg\n${code.join('\n')}`;
}

export const imageWith = (cpu, parts, origin) => assemble(cpu, sourceWith(parts, origin));
