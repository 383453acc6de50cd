/** Suggestions for misspelt names. */

export function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const above = row;
    row = [i + 1];
    for (let j = 0; j < b.length; j++)
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + Number(a[i] !== b[j])));
  }
  return row[b.length];
}

const plain = (name: string): string => name.slice(0, 200).toLowerCase().replace(/[-_ ]/g, '');

export function nearestName(given: string, names: Iterable<string>): string | undefined {
  const wanted = plain(given);
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const name of names) {
    const distance = editDistance(wanted, plain(name));
    if (distance >= least || distance >= wanted.length) continue;
    nearest = name;
    least = distance;
  }
  return nearest;
}

/** A line for a message: the nearest name, or else all of them. */
export function didYouMean(given: string, names: readonly string[]): string {
  const nearest = nearestName(given, names);
  return nearest ? `did you mean "${nearest}"?` : `the choices are ${names.join(', ')}`;
}
