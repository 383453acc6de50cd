export const FILLS = ['0', '1', 'random', 'adjacent'] as const;
export type Fill = (typeof FILLS)[number];
