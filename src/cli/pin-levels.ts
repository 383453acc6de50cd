import { InvalidArgumentError } from 'commander';

type Levels = Readonly<Record<string, 0 | 1>>;

/** Reads one `PIN=0` or `PIN=1` of a flag that can be repeated. */
export function addPinLevel(text: string, levels: Levels = {}): Levels {
  const [, pin, digit] = /^(.+)=([01])$/.exec(text) ?? [];
  if (!pin) throw new InvalidArgumentError('Write it as PIN=0 or PIN=1.');
  const level = digit === '1' ? 1 : 0;
  if (Object.hasOwn(levels, pin) && levels[pin] !== level)
    throw new InvalidArgumentError('It is held at the other level too.');
  return { ...levels, [pin]: level };
}
