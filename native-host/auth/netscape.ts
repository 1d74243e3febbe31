/** The cookies.txt format of curl and wget. */

import type { Cookie } from '../shared/protocol/auth-state.ts';
import { TabwireError } from '../shared/protocol/errors.ts';

const HTTP_ONLY = '#HttpOnly_';

export function toNetscape(cookies: Cookie[]): string {
  const flag = (value: boolean): string => (value ? 'TRUE' : 'FALSE');
  const rows = cookies.map(({ httpOnly, domain, path, secure, session, expires, name, value }) =>
    [
      `${httpOnly ? HTTP_ONLY : ''}${domain}`,
      flag(domain.startsWith('.')),
      path,
      flag(secure),
      session ? 0 : Math.floor(expires),
      name,
      value,
    ].join('\t'),
  );
  return ['# Netscape HTTP Cookie File', ...rows].join('\n');
}

/** Returns cookies in the loose shape that the state schema takes. */
export function parseNetscape(text: string, file: string): object[] {
  return text.split(/\r\n|\r|\n/).flatMap((line, at) => {
    const httpOnly = line.startsWith(HTTP_ONLY);
    if (!line.trim() || (line.trimStart().startsWith('#') && !httpOnly)) return [];
    // Pasting through a terminal turns tabs into spaces.
    const fields = line.slice(httpOnly ? HTTP_ONLY.length : 0).split(line.includes('\t') ? '\t' : / +/);
    const [domain = '', subdomains = '', path, secure = '', expires = '', name, ...value] = fields;
    if (
      name === undefined ||
      ![subdomains, secure].every((word) => /^(true|false)$/i.test(word)) ||
      Number.isNaN(Number(expires))
    ) {
      throw new TabwireError(
        'bad_state',
        `${file}: line ${at + 1} is neither JSON nor a line of a cookies.txt`,
        'give a state file, a cookies.txt or a JSON list of cookies',
      );
    }
    return {
      domain: domain.trim(),
      hostOnly: /false/i.test(subdomains),
      path,
      secure: /true/i.test(secure),
      expires: Number(expires),
      name,
      value: value.join(line.includes('\t') ? '\t' : ' '),
      httpOnly,
    };
  });
}
