/** What changes for the bad chips when firmware runs its test more than once. */
import type { ResponseUnit } from '../../../emulator/machine.js';
import type { Duty } from '../../compaction/other-chips.js';
import { replayUnit, type SignatureReading } from '../../compaction/signature-watch.js';

/** Whether the image passes when one core gives these readings. */
export type Passes = (values: number[]) => Promise<boolean>;

const capturesIn = (readings: SignatureReading[]): number => readings.at(-1)?.captures ?? 0;

/** Empty for a single test. */
export function dutiesByTest(duties: Duty[], readings: SignatureReading[], tests: number): Duty[][] {
  const testOf = ({ reading }: Duty): number =>
    Math.ceil((tests * readings[reading].captures) / capturesIn(readings)) - 1;
  return Array.from({ length: tests > 1 ? tests : 0 }, (_, test) => duties.filter((duty) => testOf(duty) === test));
}

/**
 * A bad chip is bad in one test only, which shows whether that test's verdict counts. Firmware that answers a failure
 * with one more test has not ignored it, so it gets a chip that stays bad.
 */
export function allowingRetries(readings: SignatureReading[], run: (chip: ResponseUnit) => Promise<boolean>): Passes {
  return async (values) => {
    const chip = replayUnit(values);
    let captures = 0;
    const counting: ResponseUnit = {
      ...chip,
      capture(capture) {
        captures++;
        chip.capture(capture);
      },
    };
    const first = readings.findIndex(({ value }, at) => (value ^ values[at]) !== 0);
    if (!(await run(counting))) return false;
    if (first < 0 || captures <= capturesIn(readings)) return true;
    const error = readings[first].value ^ values[first];
    return run(
      replayUnit(readings.map(({ value, isOfTest }, at) => (at >= first && isOfTest ? value ^ error : value))),
    );
  };
}
