import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/command.js';

/** A name that is released stays for good, so this list only grows, and only on purpose. */
const PUBLIC = `AtpgOptions AtpgResult BuildOptions BuildResult CpuName ErrorCode FormatInfo GradeOptions GradeResult
  InsertOptions InsertResult InspectResult PackOptions PackResult PatternSet Progress ReadOptions ScanpackError
  SizeOption SizeOptions SizeResult SocOptions VerifyOptions VerifyResult
  atpg build formats grade init insert inspect pack readPatterns readSoc size unpack verify writePatterns`;

it('the library exports these functions and types, and no others', () => {
  const lists = readFileSync(join(projectRoot, 'src/index.ts'), 'utf8').match(/(?<=^export (type )?\{)[^}]*/gm);
  const names = lists.flatMap((list) => list.split(',').map((entry) => entry.trim().split(' ').at(-1)));
  expect(names.sort()).toEqual(PUBLIC.split(/\s+/));
});
