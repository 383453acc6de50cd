import { expect, it } from 'vitest';
import { PortRegister } from '../../src/chip/scan-port.js';
import { describeWith } from '../support/needs.js';
import { machineFor, PORT, runProgram } from './machines.js';

const [DATA, CAPTURE] = ['str r0, [r7];', 'str r0, [r7, #8];'];
const setWidth = (width) => `movs r1, #${width}; str r1, [r7, #4];`;

/** On Cortex-M0+, where the first instruction of the body would reach the bus at cycle 5, and one every 2 after it. */
async function traffic(body, port) {
  const accesses = [];
  const run = await runProgram('cortex-m0plus', body, { port, onPortAccess: (access) => accesses.push(access) });
  const shifts = accesses.filter(({ offset }) => offset === PortRegister.DATA || offset === PortRegister.CAPTURE);
  return { run, accesses, spans: shifts.map(({ cycle, idleAt }) => `${cycle}-${idleAt}`).join(' ') };
}

describeWith(['llvm-mc'], 'the scan port', () => {
  it('stalls a write until the one before has shifted, and the run lasts until the last capture', async () => {
    const { spans, run } = await traffic(DATA + DATA + CAPTURE, { shiftDivider: 3 });
    expect(spans).toBe('5-101 101-197 197-200');
    expect([run.result.site.cycle, run.cycles]).toEqual([199, 200]);
    expect((await traffic(DATA, { shiftDivider: 3 })).run.cycles).toBe(101);
  });

  it('has IDENTITY and RESTART only with an identity, and restarts once a capture of its own length has ended', async () => {
    const body = `ldr r1, [r7, #32]; ${setWidth(1)} ${CAPTURE} str r0, [r7, #36]; ${DATA}`;
    const { accesses } = await traffic(body, { identity: 77, captureDivider: 9 });
    const [identity, , capture, restart, data] = accesses;
    expect([identity.value, restart.cycle - capture.cycle, data.idleAt - data.cycle]).toEqual([77, 9, 32]);
    for (const access of ['ldr r1, [r7, #32]', 'str r0, [r7, #36]']) {
      expect((await traffic(access)).run.fault.code).toBe('bad-access');
    }
  });

  it('takes a shift clock for each slice that a write completes', async () => {
    const { spans } = await traffic(DATA.repeat(4), { chainLengths: Array(48).fill(2), shiftDivider: 10 });
    expect(spans).toBe('5-5 7-17 17-27 27-27');
  });

  it('shifts serializers side by side, and holds a posted capture until all have ended', async () => {
    const { spans } = await traffic(DATA.repeat(3) + CAPTURE + DATA, { kind: 'serializers', chainLengths: [64, 32] });
    expect(spans).toBe('5-37 7-39 37-69 39-70 70-102');
  });

  it('takes a register whose unset bits have all been doubled out of it, or cleared by itself', async () => {
    const fill = (bits) => `movs r2, #${bits}; 1: lsrs r1, r2, #1; adcs r5, r5; subs r2, #1; bne 1b; str r5, [r7]`;
    const { accesses } = await traffic(`${fill(32)}; bics r4, r4; str r4, [r7]`);
    expect(accesses.map(({ value }) => value)).toEqual([0x55555555, 0, 1]);
    expect((await traffic(fill(31))).run.fault.message).toContain('bits 0x80000000');
  });

  it('sees an access only after its wait states, which a stall then hides', async () => {
    expect((await traffic(DATA + DATA, { waitStates: 3 })).spans).toBe('8-40 40-72');
    expect((await traffic(DATA + DATA, { waitStates: 3, chainLengths: Array(32).fill(1) })).spans).toBe('8-9 13-14');
    expect((await traffic('ldr r1, [r7, #12]', { waitStates: undefined })).accesses[0].cycle).toBe(6);
  });

  it('latches WIDTH with each write', async () => {
    expect((await traffic(DATA + setWidth(5) + DATA)).spans).toBe('5-37 37-42');
  });

  it('shows in STATUS whether a write can be taken and whether anything still shifts', async () => {
    const STATUS = 'ldr r1, [r7, #12];';
    const { accesses } = await traffic(STATUS + DATA + STATUS + DATA + STATUS, {
      kind: 'serializers',
      chainLengths: [8, 8],
    });
    expect(accesses.filter(({ direction }) => direction === 'read').map(({ value }) => value)).toEqual([0, 2, 3]);
  });

  it.each([DATA, CAPTURE, 'ldr r1, [r7, #16]'])('refuses `%s` while busy if the bus cannot stall', async (access) => {
    const port = { handshake: 'poll' };
    expect((await traffic(DATA + access, port)).run.fault).toMatchObject({ code: 'bad-access', site: { cycle: 7 } });
    const wait = '1: ldr r1, [r7, #12]; lsrs r1, #1; bcs 1b;';
    expect((await traffic(DATA + wait + access, port)).run.result.value).toBe(1);
  });

  it('stalls CLEAR until idle, or refuses it if the bus cannot stall', async () => {
    const responses = { shift() {}, capture() {}, read() {}, write: () => true };
    const body = `${DATA} str r0, [r7, #28]`;
    expect((await traffic(body, { responses })).accesses[1]).toMatchObject({ offset: 28, cycle: 5 + 32 });
    const { run } = await traffic(body, { responses, handshake: 'poll' });
    expect(run.fault).toMatchObject({ code: 'bad-access', message: expect.stringContaining('CLEAR is written') });
  });

  it('passes its traffic and further registers to the response unit, and stalls SIGNATURE until idle', async () => {
    const calls = [];
    const responses = {
      shift: (word, width) => calls.push(['shift', word, width]),
      capture: ({ cells }) => calls.push(['capture', cells[0]]),
      read: (offset) => 1000 + offset,
      write: (offset, value) => calls.push(['write', offset, value]) > 0,
    };
    const body = `${setWidth(4)} movs r0, #0xf6; ${DATA + CAPTURE} ldr r0, [r7, #16]; str r0, [r7, #28]; ldr r0, [r7, #32]`;
    const { accesses, run } = await traffic(body, { responses, shiftDivider: 10 });
    expect(calls).toEqual([
      ['shift', 6, 4],
      ['capture', 0x60000000],
      ['write', 28, 1016],
    ]);
    expect(accesses.find(({ offset }) => offset === PortRegister.SIGNATURE).cycle).toBe(9 + 40 + 10);
    expect(run.result.value).toBe(1032);
    expect((await traffic('ldr r0, [r7, #16]')).run.result.value).toBe(0);
  });

  it.each([
    ['slices', [0, 0, 0, 1, 0, 1]],
    ['serializers', [0, 0, 0, 0, 1, 1]],
  ])('names the write behind each cell with %s, however much was shifted before', async (kind, expected) => {
    let writers = [];
    const onCapture = ({ writerOf }) => {
      writers = expected.map((_, cell) => writerOf(cell).pc);
    };
    const body = `${setWidth(2)} movs r2, #201; 1: ${DATA} subs r2, #1; bne 1b; str r2, [r7]; ${CAPTURE}`;
    await traffic(body, { kind, chainLengths: [4, 2], onCapture });
    expect(writers).toEqual(expected.map((isLast) => (isLast ? 0x1c : 0x16)));
  });

  it('blames the capture for a cell that was not loaded', async () => {
    const sites = [];
    await traffic(CAPTURE, { onCapture: ({ writerOf }) => sites.push(writerOf(0)) });
    expect(sites).toEqual([{ pc: 0x10, cycle: 5, instruction: 'str r0, [r7, #8]' }]);
  });

  it('is independent of another port, whose RESULT also ends the run', async () => {
    const captured = [];
    const ports = [0, 1].map((index) => ({
      ...machineFor('rv32i').ports[0],
      address: PORT + 0x100 * index,
      onCapture: ({ cells }) => captured.push([index, cells[0]]),
    }));
    const body = 'sw s1, 0(s0); sw s0, 0x100(s0); sw a0, 0x108(s0); sw a0, 8(s0); sw zero, 0x118(s0)';
    expect((await runProgram('rv32i', body, { ports })).result.value).toBe(0);
    expect(captured).toEqual([
      [1, 0x40000000],
      [0, 0x20000000],
    ]);
  });
});
