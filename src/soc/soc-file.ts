/** Reads a SoC file: YAML, or JSON, which YAML includes. */
import { dirname, isAbsolute, join } from 'node:path';
import { isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import { ScanpackError, type SourceLocation } from '../base/errors.js';
import { decodeText } from '../base/files/decode-text.js';
import { readWhole } from '../base/files/read-whole.js';
import type { SocOptions } from './soc.js';
import { checkSocOptions, type KeyPath } from './soc-schema.js';

const MAX_BYTES = 2 ** 20;

const FENCE = /^```\w*[ \t]*$/gm;
const SLASH_COMMENT = /^([ \t]*)\/\/(?= |$)/gm;

/** A file pasted from Markdown keeps its fences, and JSON gets `//` lines. Both go without moving any position. */
async function readText(file: string): Promise<string> {
  return decodeText(await readWhole(file, MAX_BYTES))
    .replace(/\r\n?/g, '\n')
    .replaceAll('\u00a0', ' ')
    .replace(FENCE, '')
    .replace(SLASH_COMMENT, '$1# ');
}

/** The paths in it count from the SoC file's folder. */
export async function readSoc(file: string): Promise<SocOptions> {
  const lineCounter = new LineCounter();
  const document = parseDocument(await readText(file), { lineCounter, prettyErrors: false, logLevel: 'silent' });
  const at = (offset = 0): SourceLocation => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: Math.max(1, line), column: Math.max(1, col) };
  };
  const locate = (path: KeyPath, part: 'key' | 'value'): SourceLocation => {
    const outer = document.getIn(path.slice(0, -1), true);
    const pair = isMap(outer) && outer.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1));
    const node = part === 'key' && pair ? pair.key : (document.getIn(path, true) ?? outer);
    return at(isNode(node) ? node.range?.[0] : 0);
  };

  const [problem] = document.errors;
  if (problem) throw new ScanpackError('bad-input', problem.message.split('\n')[0], at(problem.pos[0]));
  let content: unknown;
  try {
    content = document.toJS();
    JSON.stringify(content);
  } catch (error) {
    // Aliases that are undefined, circular, or expand without bound.
    throw new ScanpackError('bad-input', (error as Error).message.split('\n')[0], { file });
  }
  const options = checkSocOptions(content, { code: 'bad-input', locate });
  const beside = (path: string): string => (isAbsolute(path) ? path : join(dirname(file), path));
  for (const core of options.cores ?? []) {
    core.patterns &&= beside(core.patterns);
    core.wrapper &&= beside(core.wrapper);
    core.protocol &&= beside(core.protocol);
    core.netlist &&= typeof core.netlist === 'string' ? beside(core.netlist) : core.netlist.map(beside);
    core.sdf &&= beside(core.sdf);
    core.sdc &&= core.sdc.map(beside);
    core.cells &&= core.cells.map(beside);
    core.liberty &&= core.liberty.map(beside);
  }
  if (options.svd === undefined) return options;
  // Its parser is loaded only when it is needed.
  const { readSvd } = await import('./svd-file.js');
  return { ...options, svd: undefined, peripherals: await readSvd(beside(options.svd)) };
}
