/** Words of a command that the user can paste into any POSIX shell. */

const singleQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

function octalEscapes(character: string): string {
  return [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
}

/** A control character cannot be shown or pasted, so `printf` makes it: not every shell has `$'...'`. */
export function shellWord(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  if (!/\p{Cc}/u.test(word)) return singleQuoted(word);
  // The shell strips the line feeds that end a command's output.
  const body = word.replace(/\n+$/, '');
  const printed = `"$(printf '${body.replace(/^-|[\p{Cc}%\\'"!`$()]/gu, octalEscapes)}')"`;
  return body === word ? printed : printed + singleQuoted(word.slice(body.length));
}
