/** A JUnit XML report of one check, for CI. It holds no times or dates, so the same run gives the same bytes. */
import { formatLocation, isFailedCheck, ScanpackError } from '../base/errors.js';

export interface JUnitCase {
  suite: string;
  name: string;
  /** Figures that CI systems show beside the result. */
  properties: Record<string, string | number>;
  error?: Error;
}

/** XML 1.0 cannot hold these at all, not even as references. */
const FORBIDDEN = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escapeText(text: string): string {
  return text.replace(FORBIDDEN, '\ufffd').replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

function attributes(values: Record<string, string | number>): string {
  const escapeValue = (value: string): string =>
    escapeText(value).replace(/[\t\n\r]/g, (space) => `&#${space.charCodeAt(0)};`);
  return Object.entries(values)
    .map(([key, value]) => `${key}="${escapeValue(String(value))}"`)
    .join(' ');
}

/** A failed check is a `failure`; input that could not be checked at all is an `error`. */
function outcome(error: Error): string {
  const known = error instanceof ScanpackError ? error : undefined;
  const text = known?.location ? `${formatLocation(known.location)}: ${error.message}` : error.message;
  const head = attributes({ type: known?.code ?? 'internal', message: text.split('\n')[0] });
  const element = isFailedCheck(error) ? 'failure' : 'error';
  return `<${element} ${head}>${escapeText(text)}</${element}>`;
}

export function formatJUnit({ suite, name, properties, error }: JUnitCase): string {
  const failures = Number(isFailedCheck(error));
  const counts = attributes({ name: suite, tests: 1, failures, errors: Number(error !== undefined) - failures });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite ${counts}>`,
    '    <properties>',
    ...Object.entries(properties).map(([key, value]) => `      <property ${attributes({ name: key, value })}/>`),
    '    </properties>',
    `    <testcase ${attributes({ classname: suite, name })}>`,
    ...(error ? [`      ${outcome(error)}`] : []),
    '    </testcase>',
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
