/** The link stage: one image for all the cores. */

import type { LinkedImage } from '../../image/image.js';
import type { Placement } from '../../image/link.js';
import { link, place } from '../../image/link.js';
import type { Soc } from '../../soc/soc.js';
import type { SignedCore } from '../sign/sign.js';
import { programFor } from './program.js';

export interface LinkedCores {
  cores: SignedCore[];
  placement: Placement;
  image: LinkedImage;
}

/** `ringWords` counts only with a tester. */
export function linkCores(cores: SignedCore[], soc: Soc, ringWords?: number): LinkedCores {
  const placement = place(programFor(cores, soc, ringWords));
  return { cores, placement, image: link(placement) };
}
