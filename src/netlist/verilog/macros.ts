/** Verilog's text macros: reading a `define, and putting the arguments of a use into its body. */

export interface Macro {
  parameters?: { name: string; fallback?: string }[];
  body: string;
}

/** A text and the place that has been reached in it. */
export interface Cursor {
  text: string;
  at: number;
}

/** The bound keeps the matcher within its stack. */
const STRING = String.raw`"[^"\n\\]*(?:\\[\s\S][^"\n\\]*){0,4096}"?`;
const COMMENT_OR_STRING = String.raw`//[^\n]*|/\*[\s\S]*?(?:\*/|$)|${STRING}`;
const IN_BODY = new RegExp(String.raw`${COMMENT_OR_STRING}|\\\r?\n|\n|$`, 'g');
const IN_ARGUMENTS = new RegExp(String.raw`${COMMENT_OR_STRING}|\\\S+|[()[\]{},]`, 'g');
const BODY_WORD = new RegExp(`${STRING}|${/\\\S+|``|[`']?[\w$]+/.source}`, 'g');

/** An escaped name keeps the space that ends it. */
function trimmed(text: string): string {
  const bare = text.trim();
  return bare.lastIndexOf('\\') > bare.lastIndexOf(' ') ? `${bare} ` : bare;
}

/** `pattern` must be sticky. */
export function takeMatch(cursor: Cursor, pattern: RegExp): RegExpExecArray | undefined {
  pattern.lastIndex = cursor.at;
  const match = pattern.exec(cursor.text) ?? undefined;
  if (match) cursor.at = pattern.lastIndex;
  return match;
}

/** Gives the text up to the next match, and the match. */
function takeThrough(cursor: Cursor, pattern: RegExp): [string, string] | undefined {
  pattern.lastIndex = cursor.at;
  const match = pattern.exec(cursor.text);
  if (!match) return undefined;
  const before = cursor.text.slice(cursor.at, match.index);
  cursor.at = match.index + match[0].length;
  return [before, match[0]];
}

/** What stands between the commas of a list in parentheses. Undefined if no whole list comes next. */
export function takeArguments(cursor: Cursor): string[] | undefined {
  if (!takeMatch(cursor, /\s*\(/y)) return undefined;
  const list = [''];
  for (let depth = 0; ; ) {
    const [before, mark] = takeThrough(cursor, IN_ARGUMENTS) ?? [];
    if (mark === undefined) return undefined;
    list[list.length - 1] += before;
    if (depth === 0 && mark === ')') return list.map(trimmed);
    if (depth === 0 && mark === ',') list.push('');
    else list[list.length - 1] += mark[0] === '/' ? ' ' : mark;
    depth += Number('([{'.includes(mark)) - Number(')]}'.includes(mark));
  }
}

/** From just after the macro's name to the end of its last line. Undefined if its parameters are not closed. */
export function takeDefinition(cursor: Cursor): Macro | undefined {
  let parameters: Macro['parameters'];
  if (cursor.text[cursor.at] === '(') {
    parameters = takeArguments(cursor)?.map((parameter) => {
      const [name, ...fallback] = parameter.split('=');
      return { name: name.trim(), fallback: fallback.length > 0 ? fallback.join('=') : undefined };
    });
    if (!parameters) return undefined;
  }
  let body = '';
  for (;;) {
    const [before, mark] = takeThrough(cursor, IN_BODY) ?? ['', ''];
    body += before;
    if (mark === '' || mark === '\n') {
      cursor.at -= mark.length;
      return { parameters, body: trimmed(body) };
    }
    body += mark[0] === '"' ? mark : ' ';
    if (/^\/\/.*\\\r?$/.test(mark) && cursor.at < cursor.text.length) cursor.at++;
  }
}

/** The body in parts, so that its length can be judged before they are joined. */
export function bodyWith({ parameters = [], body }: Macro, given: string[]): string[] {
  const values = new Map(parameters.map(({ name, fallback }, place) => [name, given[place] || fallback || '']));
  values.set('``', '');
  const parts: string[] = [];
  let from = 0;
  for (const { 0: word, index } of body.matchAll(BODY_WORD)) {
    const value = values.get(word);
    if (value === undefined) continue;
    parts.push(body.slice(from, index), value);
    from = index + word.length;
  }
  return [...parts, body.slice(from)];
}
