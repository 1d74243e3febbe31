/** Whether a word was made up by a build, a framework or a server, and so will differ next time. */
export function looksGenerated(word: string): boolean {
  if (
    /\d{3}|^(css|sc|jsx|jss|svelte|ember|radix|mui|headlessui|rc|react-select|react-aria)[-_\d]|[:«]|^_r_|__[\w-]{5}$/i.test(
      word,
    )
  )
    return !/^[a-z-]+__[a-z-]+$/.test(word);
  const isRandom = (part: string): boolean =>
    part.length >= 5 &&
    (/\d[a-z]+\d|[a-z]\d+[a-z].|^\d+[a-z]{4}/i.test(part) ||
      ((part.match(/[A-Z][a-z]?(?![a-z])/g) ?? []).length >= Math.max(2, part.length / 4) && /[a-z]/.test(part)));
  return (
    word.split(/[-_.~]/).some(isRandom) ||
    (word.length >= 20 && /[A-Z].*[A-Z].*[A-Z]/.test(word) && /[-_\d]/.test(word))
  );
}

/** A pattern for a page's path in which ids may differ. */
export function pathPattern(url: string): string {
  const segments = new URL(url).pathname.split('/');
  const path = segments
    .map((segment) => (/^\d+$|^(?=.{16})(.*[A-Z]){3}/.test(segment) || looksGenerated(segment) ? '*' : segment))
    .join('/');
  return path.includes('*') ? `${path}*`.replace('**', '*') : path;
}
