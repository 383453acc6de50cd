export const pick = (random, items) => items[random.below(items.length)];
export const chance = (random, share) => random.fraction() < share;
