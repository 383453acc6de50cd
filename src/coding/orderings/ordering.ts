/** Greedy vector ordering, for formats that encode a vector against the ones before it. */

export interface OrderingCosts {
  /** What `vector` would cost if it came next. Any result of `limit` or more means "no better". */
  costOf(vector: number, limit: number): number;
  append(vector: number): void;
}

export function givenOrder(vectors: number): Uint32Array {
  return Uint32Array.from({ length: vectors }, (_, vector) => vector);
}

/**
 * Takes the cheapest next vector again and again. When looking at every vector left would take more than
 * `comparisons` calls of `costOf`, it looks at a window of the earliest ones, which keeps the time linear.
 */
export function nearestNeighbourOrder(vectors: number, costs: OrderingCosts, comparisons: number): Uint32Array {
  const order = givenOrder(vectors);
  const window = Math.max(1, Math.floor(comparisons / vectors));
  for (let next = 0; next < vectors; next++) {
    let best = next;
    let bestCost = Number.POSITIVE_INFINITY;
    for (let i = next; i < Math.min(vectors, next + window); i++) {
      const cost = costs.costOf(order[i], bestCost);
      if (cost < bestCost) {
        best = i;
        bestCost = cost;
      }
    }
    const chosen = order[best];
    order.copyWithin(next + 1, next, best);
    order[next] = chosen;
    costs.append(chosen);
  }
  return order;
}
