import type { Call } from '../shared/command/call.ts';
import { type Consent, offSiteRefusal, readOnlyRefusal } from '../shared/protocol/consent.ts';
import { isOnSite, siteNamed } from '../shared/text/sites.ts';

/** Why the tab's Read-only switch forbids this call, if it does. */
export function readOnlyProblem({ readOnly }: Consent, call: Call): Error | undefined {
  const { name, revealsSecrets = call.command.verbatim } = call.command;
  if (!readOnly) return undefined;
  if (call.changesPage) return readOnlyRefusal(`\`${name}\` can change it`);
  return revealsSecrets || call.showValues
    ? readOnlyRefusal(`\`${call.showValues ? '--show-values' : name}\` can reveal a credential`)
    : undefined;
}

/** The extension enforces this as well. Asking here gives the error before anything has been done. */
export function requireOnSite({ site }: Consent, ...places: (string | undefined)[]): void {
  const outside = places.find(
    (place) => place !== undefined && !isOnSite(site, place) && (place.includes('/') || siteNamed(place) !== site),
  );
  if (site && outside) throw offSiteRefusal(site, outside);
}
