/** Where a fault breaks each route. */
import type { StuckAt } from '../../simulation/stuck-at.js';
import type { Disturbance } from './shift-links.js';
import type { RouteMap } from './shift-traffic.js';

/** The disturbance that is nearest to the route's scan-out. */
export interface Break extends Disturbance {
  /** The places before this one are loaded rightly. */
  first: number;
  /** What this place and those after it hold is shifted out rightly. */
  last: number;
  /** No other link of the route is disturbed. */
  isAlone: boolean;
}

export interface ShiftFault {
  fault: StuckAt;
  /** By route. Those that shift rightly are absent. */
  breaks: Map<number, Break>;
}

export function findBreaks(map: RouteMap, disturbances: Disturbance[]): Map<number, Break> {
  const breaks = new Map<number, Break>();
  for (const disturbance of disturbances) {
    const route = map.routeOf[disturbance.link.column];
    const place = map.placeAfter(disturbance.link);
    const known = breaks.get(route);
    const isLater = !known || place > known.last || (place === known.last && known.link.isScanOut);
    const latest = isLater ? { ...disturbance, last: place } : known;
    breaks.set(route, { ...latest, first: Math.min(place, known?.first ?? place), isAlone: !known });
  }
  return breaks;
}
