/**
 * The selective compactor of EDT (Rajski, Tyszer, Kassab and Mukherjee, 2004): XOR trees behind gates that are set for
 * each vector.
 */
import { filterAlone } from '../filter/alone.js';
import { selectiveFilter } from './gates.js';
import { planGates } from './planner.js';

export const selective = filterAlone('selective', selectiveFilter, planGates);
