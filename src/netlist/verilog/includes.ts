/** Finds the file that an `include names. */
import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';

/** Libraries include from all over their tree, so the name keeps a netlist from pulling in a user's other files. */
const VERILOG_NAME = /\.(v|vh|vg|vp|sv|svh|udp|inc)(\.gz)?$/i;

function mayRead(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return VERILOG_NAME.test(path) || !(route.split(sep)[0] === '..' || isAbsolute(route));
}

function realPathOf(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

/** Looks beside the including file, and then in the working folder, as simulators do. */
export function findIncluded(name: string, includer: string, locate: () => SourceLocation): string {
  const folder = dirname(includer);
  const outside = (): ScanpackError =>
    new ScanpackError(
      'bad-input',
      `${quoted(name)} is outside the including file's folder, and is not named as a Verilog file is`,
      locate(),
    );
  const places = (isAbsolute(name) ? [name] : [join(folder, name), name]).filter((path) =>
    mayRead(resolve(folder), resolve(path)),
  );
  if (places.length === 0) throw outside();
  for (const path of places.flatMap((place) => [place, `${place}.gz`])) {
    const realPath = realPathOf(path);
    if (realPath === undefined) continue;
    if (!mayRead(realPathOf(folder) ?? folder, realPath)) throw outside();
    if (!statSync(realPath).isFile()) throw new ScanpackError('file-error', `${quoted(name)} is not a file`, locate());
    return path;
  }
  throw new ScanpackError('file-error', `cannot find the included file ${quoted(name)}`, locate());
}
