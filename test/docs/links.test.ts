import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FORMATS } from '../../src/formats/registry.js';
import { projectRoot } from '../support/command.js';
import { PAGES, pageText } from './pages.js';

const anchorsOf = (page) =>
  pageText(page)
    .match(/(?<=^#+ ).*/gm)
    .map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

describe('the docs', () => {
  it('link only to files and headings that exist', () => {
    const broken = PAGES.flatMap((page) =>
      [...pageText(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)]
        .filter(([, file, anchor]) => {
          const target = file ? join(dirname(page), file) : page;
          return !existsSync(join(projectRoot, target)) || (anchor && !anchorsOf(target).includes(anchor));
        })
        .map(([link]) => `${page}: ${link}`),
    );
    expect(broken).toEqual([]);
  });

  it.each([
    ["the port's registers", /^\| 0x1C +\| CLEAR/m, 'docs/hardware.md'],
    ['the MISR', /0xEDB88320/, 'docs/self-test.md'],
  ])('define %s on one page only', (_, definition, home) => {
    expect(PAGES.filter((page) => definition.test(pageText(page)))).toEqual([home]);
  });

  it('have a page for every format, which names its parameters', () => {
    for (const { name, params } of FORMATS) {
      expect(pageText('docs/formats.md')).toContain(`(formats/${name}.md)`);
      for (const key of Object.keys(params)) expect(pageText(`docs/formats/${name}.md`), name).toContain(`\`${key}`);
    }
  });
});
