/** The rails of a gate's output, from the literals on its pins, for one half of the lanes. */
import { ones, zeros } from './memory';

export function andZeros(a: i32, b: i32, c: i32, d: i32, half: i32): v128 {
  return v128.or(v128.or(zeros(a, half), zeros(b, half)), v128.or(zeros(c, half), zeros(d, half)));
}

export function andOnes(a: i32, b: i32, c: i32, d: i32, half: i32): v128 {
  return v128.and(v128.and(ones(a, half), ones(b, half)), v128.and(ones(c, half), ones(d, half)));
}

export function xorZeros(a: i32, b: i32, half: i32): v128 {
  return v128.or(v128.and(zeros(a, half), zeros(b, half)), v128.and(ones(a, half), ones(b, half)));
}

export function xorOnes(a: i32, b: i32, half: i32): v128 {
  return v128.or(v128.and(zeros(a, half), ones(b, half)), v128.and(ones(a, half), zeros(b, half)));
}
