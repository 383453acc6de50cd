/** The library. What is exported here is kept in every later release. */

export { type ErrorCode, ScanpackError } from './base/errors.js';
export type { Progress } from './base/progress.js';
export type { CpuName } from './chip/cpus.js';
export { type FormatInfo, formats } from './formats/registry.js';
export type { PatternSet } from './patterns/pattern-set.js';
export { type ReadOptions, readPatterns } from './patterns/read-patterns.js';
export { writePatterns } from './patterns/write-patterns.js';
export { type AtpgOptions, type AtpgResult, atpg } from './pipeline/atpg.js';
export { build } from './pipeline/build.js';
export type { BuildResult } from './pipeline/build-result.js';
export { type GradeOptions, type GradeResult, grade } from './pipeline/grade.js';
export { type InsertResult, insert } from './pipeline/insert/insert.js';
export type { InsertOptions } from './pipeline/insert/options.js';
export { type InspectResult, inspect } from './pipeline/inspect.js';
export { type PackResult, pack, unpack } from './pipeline/pack.js';
export type { BuildOptions, PackOptions } from './pipeline/plan/options.js';
export type { VerifyResult } from './pipeline/subject/verify-result.js';
export { type VerifyOptions, verify } from './pipeline/verify.js';
export { type SizeOptions, size } from './sizing/size.js';
export type { SizeOption, SizeResult } from './sizing/size-result.js';
export type { SocOptions } from './soc/soc.js';
export { readSoc } from './soc/soc-file.js';
export { init } from './soc/template.js';
