import { createRequire } from 'node:module';
import { dirname } from 'node:path';

/** The folder of package.json, whether this runs from `src/` or from `dist/`. */
export const PACKAGE_ROOT = dirname(createRequire(import.meta.url).resolve('scanpack/package.json'));
