/** What the terms in the reports mean. Each is printed beside its figure, and fits a line of a terminal. */

export const EFFICIENCY = 'Efficiency is care bits ÷ payload bits: at 1, each care bit costs one stored bit.';

export const WEIGHTED_TRANSITIONS =
  'Weighted transitions count how often scan cells toggle while one vector shifts in.';

export const ALIASING = 'It assumes that no errors cancel in the signature, as they do for one fault in 2³².';

export const OBSERVABILITY = 'Observability is the share of known response bits in which a single error is caught.';

export const PARETO_FRONT = 'every smaller option (ROM + RAM) is slower, and every faster one is larger';

export const PROBE = "not for ROM: a good chip fails this probe image. Build again with that chip's SIGNATURE";
