import { isIP } from 'node:net';
import { parse } from 'tldts';
import { badInput } from '../shared/protocol/errors.ts';
import { refuseMaskedAddress } from '../shared/text/masking/refuse-mask.ts';

const LOCAL_ENDINGS = /(^|\.)(localhost|test|local|internal|lan|home\.arpa)$/;
/** Real top-level domains that are more often the ending of a file. */
const FILE_ENDINGS = /\.(md|py|sh|pl|rs|zip|mov|map|java)$/;
const OPENABLE = new Set(['http:', 'https:', 'file:', 'data:', 'blob:']);

function withScheme(given: string): string | undefined {
  if (/^[a-z][a-z\d+.-]*:(?!\d+([/?#]|$))/i.test(given)) return given;
  const [, host = '', port] = /^(\[[\da-f:]+\]|[^/?#:.][^/?#:]*)(:\d+)?(?:[/?#]|$)/i.exec(given.toLowerCase()) ?? [];
  if (!host) return undefined;
  if (isIP(host.replace(/[[\]]/g, '')) || (LOCAL_ENDINGS.test(host) && (host === 'localhost' || host.includes('.'))))
    return `http://${given}`;
  if (port) return `${port === ':443' ? 'https' : 'http'}://${given}`;
  const { isIcann, domain } = parse(host);
  return isIcann && domain && !FILE_ENDINGS.test(host) ? `https://${given}` : undefined;
}

/** Makes a URL of a URL, a bare host or a path on the page at `base`. */
export function resolveAddress(given: string, base: string): string {
  refuseMaskedAddress(given);
  const absolute = withScheme(given.trim());
  if (!given.trim()) throw badInput('the address is empty', 'give a URL, a host or a path');
  if (!absolute && !/^(https?|file):/.test(base)) {
    throw badInput(`${JSON.stringify(given)} is a path, and the tab is not on a site`, 'give the whole URL');
  }
  if (!URL.canParse(absolute ?? given, absolute ? undefined : base)) {
    throw badInput(`${JSON.stringify(given)} is not a valid address`, 'give a URL, a host or a path');
  }
  const url = absolute ? new URL(absolute) : new URL(given, base);
  if (OPENABLE.has(url.protocol) || url.href === 'about:blank') return url.href;
  throw badInput(
    `${url.protocol} addresses cannot be opened`,
    url.protocol === 'javascript:' ? 'run scripts with `tabwire eval`' : 'give an http, https or file address',
  );
}

/** Sets query parameters, and leaves the spelling of the others alone, since a signed address depends on it. */
export function withParams(address: string, params: Record<string, string>): string {
  const url = new URL(address);
  if (!/^(https?|file):$/.test(url.protocol))
    throw badInput(`the tab is on ${address.slice(0, 80)}, which takes no query`, 'go to a site first');
  let parts = url.search.slice(1).split('&').filter(Boolean);
  for (const [key, value] of Object.entries(params)) {
    const isIt = (part: string): boolean => new URLSearchParams(part).has(key);
    const at = parts.findIndex(isIt);
    parts = parts.filter((part) => !isIt(part));
    parts.splice(at < 0 ? parts.length : at, 0, String(new URLSearchParams([[key, value]])));
    refuseMaskedAddress(`/?${key}=${value}`);
  }
  url.search = parts.join('&');
  return url.href;
}
