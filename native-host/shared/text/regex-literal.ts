/** The parts of text that is written as `/source/flags`. */
export function regexLiteral(text: string): { source: string; flags: string } | undefined {
  const [, source, flags = ''] = /^\/(.+)\/([imsu]*)$/s.exec(text) ?? [];
  return source === undefined ? undefined : { source, flags };
}
