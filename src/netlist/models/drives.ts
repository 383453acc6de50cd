/** What drives a net of a model, and the value that comes of it. */
import { logicOfTable, MAX_TABLE_INPUTS } from '../behaviour/tables.js';
import { and, constant, equivalent, evaluate, type Logic, levelOf, not, or, supportOf, UNKNOWN, X } from '../logic.js';
import { STRONG, Strength, type Strengths } from './model.js';

/** `data` counts only while `on` is true. */
export interface Signal {
  data: Logic;
  on: Logic;
}

export interface Drive extends Signal {
  strengths: Strengths;
}

/** The part of a drive that gives one level. */
export interface Pull {
  level: 0 | 1;
  when: Logic;
  strength: number;
}

export const [ALWAYS, NEVER] = [constant(true), constant(false)];

export const driving = (data: Logic, strengths = STRONG): Drive => ({ data, on: ALWAYS, strengths });

export function pullsOf(drives: Drive[]): Pull[] {
  return drives
    .flatMap(({ data, on, strengths }): Pull[] => [
      { level: 0, when: and(on, not(data)), strength: strengths[0] },
      { level: 1, when: and(on, data), strength: strengths[1] },
    ])
    .filter(({ when, strength }) => strength > Strength.highz && levelOf(when) !== false);
}

/** The strongest pulls decide, and give an unknown if they disagree. */
export function resolvePulls(pulls: Pull[]): Signal {
  const [down, up] = [0, 1].map((level) => {
    const wins = (pull: Pull): Logic => {
      const rivals = pulls.filter((other) => other.level !== level && other.strength > pull.strength);
      return and(pull.when, ...rivals.map(({ when }) => not(when)));
    };
    return or(...pulls.filter((pull) => pull.level === level).map(wins));
  });
  const names = supportOf(up, down);
  if (names.length <= MAX_TABLE_INPUTS && equivalent(up, not(down))) {
    const data = logicOfTable(names, (values) => {
      const [isDown, isUp] = [down, up].map((logic) => evaluate(logic, (name) => values[names.indexOf(name)]));
      return isUp + isDown === 1 ? isUp : X;
    });
    return { data, on: ALWAYS };
  }
  const canClash = !equivalent(and(up, down), NEVER);
  return { data: canClash ? and(up, or(not(down), UNKNOWN)) : up, on: or(up, down) };
}

export function resolveDrives(drives: Drive[]): Signal {
  const [first] = drives;
  if (drives.length === 0) return { data: UNKNOWN, on: NEVER };
  return drives.length === 1 && !first.strengths.includes(Strength.highz) ? first : resolvePulls(pullsOf(drives));
}

/** A gate reads a floating net as unknown. */
export function asRead({ data, on }: Signal): Logic {
  return or(and(data, on), and(not(on), UNKNOWN));
}
