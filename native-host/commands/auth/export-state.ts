import { siteOf, siteOfHost } from '../../auth/sites.ts';
import { outFile } from '../../declare/fields.ts';
import type * as WebStorage from '../../in-page/web-storage.ts';
import source from '../../in-page/web-storage.ts?in-page';
import { PageScript } from '../../page/scripts.ts';
import { TabwireError } from '../../wire/errors.ts';
import { defineCommand } from '../define.ts';

const storageScript = new PageScript<typeof WebStorage>(source);

export const exportState = defineCommand({
  name: 'auth export-state',
  summary: "Export the tab's login: cookies and storage",
  examples: ['auth export-state --out state.json'],
  input: { out: outFile('The file to write, with mode 0600') },
  changesPage: false,
  verbatim: true,
  async run({ out = '-' }, call) {
    const top = await call.topFrame();
    const site = siteOf(top.url);
    if (!site)
      throw new TabwireError('no_site', `the tab is on ${top.url}, which has no login`, 'go to the site first');
    const jar = (await call.send('Storage.getCookies', {})).cookies;
    const cookies = jar
      .filter(({ domain, partitionKey }) => siteOfHost(domain) === site && !partitionKey)
      .map(({ name, value, domain, path, secure, httpOnly, session, expires, sameSite = 'Lax' }) => ({
        name,
        value,
        domain,
        path,
        secure,
        httpOnly,
        session,
        expires,
        sameSite,
      }));
    const page = storageScript.in(call, top);
    const origin = new URL(top.url).origin;
    const origins = [
      {
        origin,
        localStorage: await page.readItems('localStorage'),
        sessionStorage: await page.readItems('sessionStorage'),
      },
    ];
    const state = {
      url: top.url,
      origin,
      cookies,
      origins,
      metadata: { schemaVersion: 1, exportedAt: new Date().toISOString() },
    };
    return out === '-' ? state : { path: await call.writeFile(out, JSON.stringify(state, null, 2), { secret: true }) };
  },
  text: (result) => ('path' in result ? `${result.path}` : JSON.stringify(result, null, 2)),
});
