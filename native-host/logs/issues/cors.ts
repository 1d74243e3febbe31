import type { Protocol } from 'devtools-protocol';
import { shorten } from '../../shared/text/layout.ts';
import { type Explanation, frameAt, inWords, originOf } from './explanation.ts';

const ALLOW_ORIGIN = 'Access-Control-Allow-Origin';

function advice(error: string, value: string, origin: string): string {
  const preflight = 'the answer to the OPTIONS preflight';
  const answer = error.startsWith('Preflight') ? preflight : 'the response';
  switch (error.replace(/^Preflight/, '')) {
    case 'MissingAllowOriginHeader':
      return `${answer} has no ${ALLOW_ORIGIN}; have the server send "${ALLOW_ORIGIN}: ${origin}"`;
    case 'AllowOriginMismatch':
      return `${answer} allows only ${value}; have the server send "${ALLOW_ORIGIN}: ${origin}"`;
    case 'MultipleAllowOriginValues':
      return `${answer} allows several origins (${value}); have the server send only "${ALLOW_ORIGIN}: ${origin}"`;
    case 'InvalidAllowOriginValue':
      return `${answer} allows "${value}", which is no origin; have the server send "${ALLOW_ORIGIN}: ${origin}"`;
    case 'WildcardOriginNotAllowed':
      return `${answer} allows *, which does not cover a request with credentials; have the server send "${ALLOW_ORIGIN}: ${origin}", or send no credentials`;
    case 'InvalidAllowCredentials':
      return `${answer} does not allow credentials; have the server send "Access-Control-Allow-Credentials: true", or send none`;
    case 'InvalidStatus':
      return 'the OPTIONS preflight got an error status; have the server answer it with 204, without asking for a login';
    case 'DisallowedRedirect':
      return 'the OPTIONS preflight was redirected; request the final address, or have the server answer it with 204';
    case 'MethodDisallowedByPreflightResponse':
      return `${preflight} does not allow ${value}; add it to Access-Control-Allow-Methods`;
    case 'HeaderDisallowedByPreflightResponse':
      return `${preflight} does not allow the header ${value}; add it to Access-Control-Allow-Headers`;
    case 'InvalidAllowMethodsPreflightResponse':
    case 'InvalidAllowHeadersPreflightResponse':
      return `${preflight} has a malformed Access-Control-Allow-${error.includes('Methods') ? 'Methods' : 'Headers'}; send names with commas between them`;
    case 'DisallowedByMode':
      return 'the request goes to another origin with mode "same-origin"; use mode "cors"';
    case 'CorsDisabledScheme':
      return 'this scheme cannot be fetched from another origin; use an http or https address';
    case 'RedirectContainsCredentials':
      return 'it was redirected to an address with a user name or password; take them out of the Location header';
    case 'NoCorsRedirectModeNotFollow':
      return 'mode "no-cors" must follow redirects; use redirect "follow", or mode "cors"';
    case 'InsecureLocalNetwork':
      return 'an insecure page may not reach the local network; serve the page over https';
    case 'LocalNetworkAccessPermissionDenied':
      return "the site may not reach the local network; allow that in the site's settings";
    default:
      return `Chrome reports: ${inWords(error)}`;
  }
}

export function explainCors(details: Protocol.Audits.CorsIssueDetails): Explanation {
  const { corsErrorStatus, isWarning, request, location, initiatorOrigin } = details;
  const { corsError, failedParameter } = corsErrorStatus;
  // Chrome ends it with a slash, which the header must not have.
  const origin = originOf(initiatorOrigin ?? '') ?? "<the page's origin>";
  return {
    kind: 'cors',
    reason: corsError,
    level: isWarning ? 'warning' : 'error',
    text: advice(corsError, shorten(failedParameter, 200), origin),
    ...request,
    frame: frameAt(location),
  };
}
