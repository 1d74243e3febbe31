export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/**
 * The source of a regular expression, without anchors, in which `*` matches any text. In CDP's own URL patterns, `?`
 * also matches one character and a backslash escapes the next. In Tabwire's they are part of the address.
 */
export function globToRegex(glob: string, dialect: 'tabwire' | 'cdp' = 'tabwire'): string {
  return glob.replace(dialect === 'cdp' ? /\*+|\\?./gs : /\*+|[^*]+/g, (part) => {
    if (part.startsWith('*')) return '.*';
    if (dialect === 'tabwire') return escapeRegex(part);
    return part === '?' ? '.' : escapeRegex(part.slice(-1));
  });
}
