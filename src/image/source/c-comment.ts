/** Keeps only characters that cannot end a comment, continue a line or form a trigraph. */
export function comment(text: string): string {
  return `/* ${text.replace(/[^\w .,:;()+=@#[\]-]/g, '_')} */`;
}
