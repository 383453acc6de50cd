import { RP2040 } from 'rp2040js';
import { beforeAll, describe, expect, it } from 'vitest';
import { runMachine } from '../../emulator/run-machine.js';
import { describeWith } from '../support/needs.js';
import { FIRST_IRQ, get, imageWith, mark, PEND_SV, put, Scs, sourceWith, sysTick, TOP } from './cortex-m-programs.js';
import { assembleAll, machineFor, RAM } from './machines.js';
import { unicorn } from './needs.js';
import { FLASH, runOnRp2040 } from './rp2040.js';

const [M0, M3] = ['cortex-m0plus', 'cortex-m3'];
const MARKS = 'mov r0, r4';
const marking = (digit) => `${mark(digit)} bx lr`;
const onProcessStack = (control) =>
  `ldr r1, =${RAM + 0x800}; msr psp, r1; movs r1, #${control}; msr control, r1; isb\n`;
const IRQS = put(Scs.ISER, 7 << FIRST_IRQ);
const THREE_IRQS = { irq0: marking(1), irq1: marking(2), irq2: marking(3) };

/** What RESULT must be, on both cores and on rp2040js. */
const ARMV6M = {
  'SVC returns with the result that its handler put in the frame': [
    7,
    { main: 'movs r0, #3; svc #1', svc: 'ldr r1, [sp]; adds r1, #4; str r1, [sp]; bx lr' },
  ],
  'the frame keeps the flags and the scratch registers': [
    0x60000009,
    {
      main: 'msr apsr_nzcvq, r4; movs r3, #9; mov r12, r3; cmp r3, #9; svc #0; mrs r0, apsr; add r0, r12',
      svc: 'movs r3, #1; mov r12, r3; cmp r3, #2; push {lr}; pop {pc}',
    },
  ],
  'a frame is aligned to eight bytes': [
    TOP - 40 + 4,
    { main: `push {r4}; svc #0; ldr r1, =${TOP}; mov r2, sp; subs r1, r2; adds r0, r4, r1`, svc: 'mov r4, sp; bx lr' },
  ],
  'xPSR in the frame says that it is padded': [
    0x61000200,
    { main: `msr apsr_nzcvq, r4; push {r4}; cmp r4, r4; svc #0; ${MARKS}`, svc: 'ldr r4, [sp, #28]; bx lr' },
  ],
  'a handler knows its number': [14, { main: `${PEND_SV} ${MARKS}`, pendSv: 'mrs r4, ipsr; bx lr' }],
  'the frame goes on the process stack': [
    RAM + 0x800 - 32,
    { main: `${onProcessStack(2)} svc #0; ${MARKS}`, svc: 'mrs r4, psp; bx lr' },
  ],
  'a handler runs on the main stack': [
    TOP,
    { main: `${onProcessStack(2)} svc #0; ${MARKS}`, svc: 'mov r4, sp; bx lr' },
  ],
  'EXC_RETURN names the process stack': [
    0xfffffffd,
    { main: `${onProcessStack(2)} svc #0; ${MARKS}`, svc: 'mov r4, lr; bx lr' },
  ],
  'PRIMASK holds an exception back': [
    0x123,
    { main: `cpsid i; ${PEND_SV} ${mark(1)} cpsie i; ${mark(3)} ${MARKS}`, pendSv: marking(2) },
  ],
  'pending interrupts go by priority, then by number': [
    0x231,
    { main: `${IRQS} ${put(Scs.IPR, 0x404080)} ${put(Scs.ISPR, 7 << FIRST_IRQ)} ${MARKS}`, ...THREE_IRQS },
  ],
  'only a higher priority preempts': [
    0x4253,
    {
      main: `${IRQS} ${put(Scs.IPR, 0x804080)} ${put(Scs.ISPR, 1 << FIRST_IRQ)} ${MARKS}`,
      ...THREE_IRQS,
      irq0: `${mark(4)} ${put(Scs.ISPR, 6 << FIRST_IRQ)} ${marking(5)}`,
    },
  ],
  'an interrupt waits until it is enabled': [
    0x51,
    { main: `${put(Scs.ISPR, 1 << FIRST_IRQ)} ${mark(5)} ${IRQS} ${MARKS}`, ...THREE_IRQS },
  ],
  'NMI ignores PRIMASK': [2, { main: `cpsid i; ${put(Scs.ICSR, 2 ** 31)} ${MARKS}`, nmi: marking(2) }],
};

const COUNT_TICK = 'adds r4, #1; bx lr';
const STORE_TICK = 'ldr r0, [r6]; adds r0, #1; str r0, [r6]; bx lr';
const CYCLE_COUNTER = put(Scs.DEMCR, 1 << 24) + put(Scs.DWT_CTRL, 1);
const timed = (code) => `${CYCLE_COUNTER} ldr r5, =${Scs.CYCCNT}; ldr r3, [r5]; ${code}; ldr r0, [r5]; subs r0, r3`;

/** The CPU, and RESULT or a part of the fault's message. */
const FURTHER = {
  'VTOR moves the table': [
    M0,
    5,
    {
      main: `adr r3, 1f; adds r3, #1; str r3, [r6, #44]; ${put(Scs.VTOR, RAM)} svc #0; ${MARKS}; b 2f; .align 2; 1: ${marking(5)}; 2:`,
    },
  ],
  'a Cortex-M0+ keeps two bits of a priority': [M0, 0xc0c00000, { main: put(Scs.SHPR3, -1) + get(Scs.SHPR3) }],
  'a Cortex-M3 takes priorities as bytes': [
    M3,
    0x5500,
    { main: `ldr r1, =${Scs.IPR}; movs r2, #0x55; strb r2, [r1, #1]; ldr r0, [r1]` },
  ],
  'a Cortex-M0+ does not': [M0, 'only aligned words', { main: `ldr r1, =${Scs.IPR}; strb r4, [r1, #1]` }],
  'BASEPRI masks its own level and those below': [
    M3,
    0x251,
    {
      main: `${IRQS} ${put(Scs.IPR, 0x2040)} movs r0, #0x40; msr basepri, r0; ${put(Scs.ISPR, 3 << FIRST_IRQ)} ${mark(5)}
        movs r0, #0; msr basepri, r0; ${MARKS}`,
      ...THREE_IRQS,
    },
  ],
  'a subpriority does not preempt': [
    M3,
    0x452,
    {
      main: `${IRQS} ${put(Scs.AIRCR, 0x05fa0600)} ${put(Scs.IPR, 0x2040)} ${put(Scs.ISPR, 1 << FIRST_IRQ)} ${MARKS}`,
      ...THREE_IRQS,
      irq0: `${mark(4)} ${put(Scs.ISPR, 2 << FIRST_IRQ)} ${marking(5)}`,
    },
  ],
  'a return clears FAULTMASK': [M3, 0, { main: 'svc #0; mrs r0, faultmask', svc: 'cpsid f; bx lr' }],
  'CPACR grants no coprocessor': [M3, 0, { main: put(Scs.CPACR, 0xf << 20) + get(Scs.CPACR) }],
  'unprivileged code cannot mask interrupts, and its handlers can': [
    M3,
    1,
    { main: `${onProcessStack(3)} cpsid i; svc #0; ${MARKS}`, svc: 'cpsid i; mrs r4, primask; bx lr' },
  ],
  'a handler gives the privilege back': [
    M0,
    RAM + 0x800,
    { main: `${onProcessStack(3)} svc #0; ${get(Scs.CCR)} mrs r0, psp`, svc: 'movs r0, #0; msr control, r0; bx lr' },
  ],
  'unprivileged code cannot reach the NVIC': [M3, 'unprivileged', { main: onProcessStack(3) + IRQS }],
  'PendSV starts a task from a frame of its own making': [
    M3,
    42,
    {
      main: `${PEND_SV} udf #0; .align 2; 77: nop`,
      pendSv: `add r0, r6, #0x200; movs r1, #42; str r1, [r0]; adr r1, 77b; mov r2, #0x1000000; strd r1, r2, [r0, #24]
        msr psp, r0; mvn lr, #2; bx lr`,
    },
  ],
  'SVC may end an IT block': [M3, 2, { main: `cmp r4, #0; it eq; svceq #0; ${MARKS}`, svc: marking(2) }],
  'an exception fails an exclusive store': [
    M3,
    1,
    { main: 'str r4, [r6]; ldrex r1, [r6]; svc #0; strex r0, r4, [r6]', svc: 'bx lr' },
  ],
  'an interrupt waits for the end of an IT block': [
    M3,
    0x12,
    {
      main: `ldr r1, =${Scs.ICSR}; mov r2, #0x10000000; cmp r4, #0; itt eq; streq r2, [r1]; moveq r4, #1; ${MARKS}`,
      pendSv: marking(2),
    },
  ],

  'SysTick ends a loop that waits on RAM': [
    M0,
    5,
    { main: `str r4, [r6]; ${sysTick(700)} 1: ldr r0, [r6]; cmp r0, #5; bne 1b`, tick: STORE_TICK },
  ],
  'SysTick ends a branch to itself': [M3, 9, { main: `${sysTick(500)} b .`, tick: 'movs r0, #9; str r0, [r7, #0x18]' }],
  'WFI sleeps until SysTick': [M0, 2, { main: `${sysTick(1e5)} wfi; wfi; ${MARKS}`, tick: COUNT_TICK }],
  'WFI wakes behind PRIMASK': [
    M3,
    0x12,
    { main: `cpsid i; ${sysTick(1e5)} wfi; ${mark(1)} cpsie i; ${MARKS}`, tick: marking(2) },
  ],
  'WFE passes once after a handler': [M3, 2, { main: `${sysTick(1e5)} wfe; wfe; wfe; ${MARKS}`, tick: COUNT_TICK }],
  'SLEEPONEXIT keeps the thread asleep': [
    M3,
    3,
    {
      main: `${put(Scs.SCR, 2)} ${sysTick(1e4)} wfi; ${MARKS}`,
      tick: `adds r4, #1; cmp r4, #3; bne 1f; ${put(Scs.SCR, 0)} 1: bx lr`,
    },
  ],
  'COUNTFLAG clears as it is read': [
    M0,
    5,
    { main: `${sysTick(900, 5)} 1: ldr r0, [r1]; lsrs r0, #17; bcc 1b; ldr r0, [r1]` },
  ],
  'SysTick counts down from its reload value': [M0, 98, { main: `${sysTick(100, 5)} ldr r0, [r1, #8]` }],
  'entry and return take 12 cycles each': [M3, 2 + 1 + 12 + 4 + 12, { main: timed('svc #0'), svc: 'bx lr' }],
  'tail-chaining takes 6': [
    M3,
    2 + 2 + 12 + 4 + 6 + 4 + 12,
    {
      main: `${IRQS} ${timed('')}; ldr r1, =${Scs.ISPR}; mov r2, #${3 << FIRST_IRQ}; ldr r3, [r5]; str r2, [r1]; ldr r0, [r5]; subs r0, r3`,
      irq0: 'bx lr',
      irq1: 'bx lr',
    },
  ],

  'a division by zero is reported, though there is a handler for faults': [
    M3,
    'DIV_0_TRP',
    { main: `udiv r0, r6, r4; ${put(Scs.CCR, 0x210)} udiv r0, r6, r6; sdiv r0, r6, r4` },
  ],
  'so is an unaligned access': [
    M3,
    'UNALIGN_TRP',
    { main: `str r4, [r6, #1]; ${put(Scs.CCR, 0x208)} str r4, [r6, #1]` },
  ],
  'a fault in a handler names the exception': [M0, 'while handling PendSV', { main: PEND_SV, pendSv: 'udf #0' }],
  'so does a default handler': [M0, 'while handling SysTick', { main: `${sysTick(50)} b .`, tick: 'b .' }],
  'a missing vector is named': [M3, 'the vector of IRQ 29', { main: IRQS + put(Scs.ISPR, 2 << FIRST_IRQ) }],
  'a frame may overflow the stack': [
    M3,
    'on entry to SVCall',
    { main: 'add r1, r6, #16; msr msp, r1; svc #0', svc: 'bx lr' },
  ],
  'a wrong EXC_RETURN is refused': [M3, 'not an EXC_RETURN', { main: 'svc #0', svc: 'mvn lr, #14; bx lr' }],
  'MOV cannot return': [M0, 'only BX, POP and LDR', { main: 'svc #0', svc: 'mov pc, lr' }],
  'a reset ends the run': [M0, 'asks for a reset', { main: put(Scs.AIRCR, 0x05fa0004) }],
  'a masked SysTick wakes nothing': [
    M3,
    'nothing can wake it',
    { main: `${put(Scs.SHPR3, 2 ** 31)} movs r0, #0x80; msr basepri, r0; ${sysTick(99)} wfi` },
  ],
};

const CASES = [
  ...Object.entries(ARMV6M).flatMap(([name, rest]) => [M0, M3].map((cpu) => [name, cpu, ...rest])),
  ...Object.entries(FURTHER).map(([name, rest]) => [name, ...rest]),
];

const giveUpAfter =
  (instructions, executed = 0) =>
  () => {
    if (executed++ > instructions) throw new Error('no RESULT');
  };

const run = (cpu, parts, changes, engine) => runMachine(machineFor(cpu, imageWith(cpu, parts), changes), engine);

describeWith(['llvm-mc', unicorn], 'Cortex-M exceptions', () => {
  beforeAll(() => {
    for (const cpu of [M0, M3]) {
      const sources = CASES.filter(([, of]) => of === cpu).map(([, , , parts]) => sourceWith(parts));
      assembleAll(cpu, sources);
    }
  });

  it.each(CASES)('%s (%s), in the same cycles on both engines', async (_, cpu, expected, parts) => {
    const ours = await run(cpu, parts);
    const theirs = await run(cpu, parts, {}, 'unicorn');
    if (typeof expected === 'string') {
      for (const { fault } of [ours, theirs]) expect(fault?.message).toContain(expected);
      expect(theirs.fault.site.pc).toBe(ours.fault.site.pc);
    } else {
      expect(ours.fault ?? ours.result.value).toBe(expected);
      expect(theirs).toEqual(ours);
    }
  });

  describe('on rp2040js', () => {
    const chip = new RP2040();
    beforeAll(() =>
      assembleAll(
        M0,
        Object.values(ARMV6M).map(([, parts]) => sourceWith(parts, FLASH)),
      ),
    );
    it.each(Object.entries(ARMV6M))('%s', (_, [expected, parts]) => {
      const fresh = Object.assign(chip, { core: new chip.core.constructor(chip) });
      fresh.core.VTOR = FLASH;
      expect(runOnRp2040(imageWith(M0, parts, FLASH), giveUpAfter(500), fresh).result).toBe(expected);
    });
  });

  it('are taken at the same instruction of a loop that stalls on the port, traced or not', async () => {
    const parts = {
      main: `${sysTick(211)} movs r5, #200
        1: adds r0, r5, r5; str r0, [r7]; cmp r0, #99; ite hi; eorhi r0, r5; addls r0, #3; str r0, [r6]; udiv r0, r0, r5
        push {r0, r1}; pop {r0, r1}; subs r5, #1; bne 1b; ${MARKS}`,
      tick: 'ldr r0, [sp, #24]; add r4, r0, r4, ror #27; cmp r0, r0; bx lr',
    };
    const changes = { rom: { address: 0, size: 0x1000, waitStates: 1 } };
    const ours = await run(M3, parts, changes);
    expect(ours.result.value).toBeGreaterThan(0x1000);
    expect(await run(M3, parts, changes, 'unicorn')).toEqual(ours);
    expect(await run(M3, parts, { ...changes, onInstruction() {} })).toEqual(ours);
  });

  it('let a long wait be skipped', async () => {
    const main = `str r4, [r6]; ${sysTick(2 ** 24)} 1: ldr r0, [r6]; cmp r0, #250; bne 1b; ldr r0, [r6]`;
    const { result, cycles } = await run(M0, { main, tick: STORE_TICK }, { cycleLimit: 1e12 });
    expect([result.value, Math.round(cycles / 2 ** 24)]).toEqual([250, 250]);
  });

  it('lose nothing that is known of unset bits, wherever they strike', async () => {
    const main = `${sysTick(47)} movs r5, #200; movs r3, #5
      1: ldr r0, [r6]; eor r1, r0, r3; and r1, #15; eor r1, r0; and r1, #15; cmp r1, #5; bne .
      and r0, #15; cmp r0, #15; nop; bhi .; subs r5, #1; bne 1b; movs r0, #1`;
    expect((await run(M3, { main, tick: 'cmp r4, #0; bx lr' })).fault).toBeUndefined();
  });

  it('say what they had to assume', async () => {
    const main = `${sysTick(100, 1)} 1: ldr r0, [r1]; lsrs r0, #17; bcc 1b`;
    const [assumed, told] = [await run(M0, { main }), await run(M0, { main }, { timer: { divider: 8 } })];
    expect([assumed.assumptions, told.assumptions]).toEqual([[expect.stringContaining('timer.divider')], []]);
    expect(Math.round((told.cycles - assumed.cycles) / 100)).toBe(7);
  });
});
