import type { Protocol } from 'devtools-protocol';
import { explainCsp, explainMixedContent } from './content-policies.ts';
import { explainCookie } from './cookies.ts';
import { explainCors } from './cors.ts';
import { type Explanation, frameAt, inWords } from './explanation.ts';

/** What the details of most kinds have in common. */
interface Details {
  url?: string;
  request?: Protocol.Audits.AffectedRequest;
  failedRequestInfo?: Protocol.Audits.FailedRequestInfo;
  sourceCodeLocation?: Protocol.Audits.SourceCodeLocation;
  location?: Protocol.Audits.SourceCodeLocation;
}

/** Passes on Chrome's names for the kind and the cause, and makes up no advice. */
function explainOther({ code, details }: Protocol.Audits.InspectorIssue): Explanation {
  const fields: Details = Object.values(details)[0] ?? {};
  const cause = Object.entries(fields).find(
    ([key, value]) => /(type|reason|error)$/i.test(key) && /^[A-Z]\w+$/.test(value),
  )?.[1];
  const request = fields.request ?? fields.failedRequestInfo;
  const names = [code !== 'GenericIssue' && code.replace(/Issue$/, ''), cause].filter(Boolean);
  return {
    kind: 'other',
    reason: names.join('.') || code,
    level: code === 'BlockedByResponseIssue' || (request && /Blocked|Failed/.test(cause)) ? 'error' : 'info',
    text: `Chrome reports ${names.map(inWords).join(': ') || 'an issue'}; the Issues panel of DevTools says more`,
    url: request?.url ?? fields.url,
    requestId: request?.requestId,
    frame: frameAt(fields.sourceCodeLocation ?? fields.location),
  };
}

export function explainIssue(issue: Protocol.Audits.InspectorIssue): Explanation {
  const {
    corsIssueDetails: cors,
    contentSecurityPolicyIssueDetails: csp,
    cookieIssueDetails: cookie,
    mixedContentIssueDetails: mixed,
  } = issue.details;
  if (cors) return explainCors(cors);
  if (csp) return explainCsp(csp);
  if (cookie) return explainCookie(cookie);
  return mixed ? explainMixedContent(mixed) : explainOther(issue);
}
