/** Texts with a few tokens dropped, repeated, cut short or replaced by one of `inserts`. */
import fc from 'fast-check';

function applyEdit(tokens, { kind, at, other, span, insert }) {
  const [place, source] = [at, other].map((index) => index % (tokens.length + 1));
  if (kind === 0) return tokens.toSpliced(place, 1);
  if (kind === 1) return tokens.toSpliced(place, span);
  if (kind === 2) return tokens.toSpliced(place, span % 2, insert);
  if (kind === 3) return tokens.toSpliced(place, 1, tokens[source] ?? '');
  if (kind === 4) return tokens.toSpliced(place, 0, ...tokens.slice(source, source + span));
  return span === 1 ? tokens.slice(0, place) : tokens.toSpliced(place, 1, (tokens[place] ?? '').slice(1));
}

export function mutantsOf(text, inserts) {
  const tokens = text.match(/\w+\s*|\W\s*/g);
  const edit = fc.record({
    kind: fc.nat(5),
    at: fc.nat(),
    other: fc.nat(),
    span: fc.integer({ min: 1, max: 12 }),
    insert: fc.constantFrom(...inserts),
  });
  return fc
    .array(fc.noBias(edit), { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce(applyEdit, tokens).join(''));
}
