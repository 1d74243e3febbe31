/** Content Security Policy and mixed content. */

import type { Protocol } from 'devtools-protocol';
import { type Explanation, frameAt, inWords, originOf } from './explanation.ts';

type Violation = Protocol.Audits.ContentSecurityPolicyIssueDetails;

/** What was stopped, and what to do about it. */
function violationOf({
  contentSecurityPolicyViolationType: type,
  violatedDirective: directive,
  blockedURL = '',
}: Violation): [string, string] {
  switch (type) {
    case 'kInlineViolation':
      if (directive === 'script-src-attr') return ['an inline event handler', 'use addEventListener'];
      if (directive === 'style-src-attr') return ['a style attribute', 'use a class, or set element.style'];
      return [
        `an inline ${directive.startsWith('style') ? 'style' : 'script'}`,
        'move it to a file, or allow it by a nonce or hash',
      ];
    case 'kEvalViolation':
      return ['eval() or new Function()', "do without it, or add 'unsafe-eval'"];
    case 'kWasmEvalViolation':
      return ['compiling WebAssembly', "add 'wasm-unsafe-eval'"];
    case 'kTrustedTypesSinkViolation':
      return ['a plain string in a sink such as innerHTML', 'pass it through a Trusted Types policy'];
    case 'kTrustedTypesPolicyViolation':
      return ['creating a Trusted Types policy', "add the policy's name, or 'allow-duplicates' if it is created twice"];
    case 'kURLViolation':
      if (directive === 'frame-ancestors')
        return ['showing this page in a frame', "add the embedding page's origin to the framed page's policy"];
      // Of an address without a host, Chrome gives only the scheme.
      return [
        'this address',
        `add ${originOf(blockedURL) ?? (blockedURL ? `${blockedURL.split(':')[0]}:` : 'it')} to the policy, or use an address that it allows`,
      ];
    default:
      return [`something (${inWords(type.slice(1))})`, 'see the console message in `tabwire logs`'];
  }
}

export function explainCsp(details: Violation): Explanation {
  const [what, remedy] = violationOf(details);
  const { isReportOnly, violatedDirective } = details;
  return {
    kind: 'csp',
    reason: details.contentSecurityPolicyViolationType.slice(1),
    level: isReportOnly ? 'warning' : 'error',
    text: `${violatedDirective} ${isReportOnly ? '(report-only) would block' : 'blocked'} ${what}; ${remedy}`,
    url: details.blockedURL || undefined,
    frame: frameAt(details.sourceCodeLocation),
  };
}

const OUTCOMES = {
  MixedContentBlocked: 'was blocked',
  MixedContentAutomaticallyUpgraded: 'was tried over https instead',
  MixedContentWarning: 'was let through with a warning',
};

export function explainMixedContent(details: Protocol.Audits.MixedContentIssueDetails): Explanation {
  const { resourceType = 'Resource', resolutionStatus, insecureURL, request } = details;
  const what = /^(XMLHttpRequest|Resource)$/.test(resourceType) ? 'request' : inWords(resourceType);
  return {
    kind: 'mixed-content',
    reason: resolutionStatus,
    level: resolutionStatus === 'MixedContentBlocked' ? 'error' : 'warning',
    text: `an insecure ${what} on an https page ${OUTCOMES[resolutionStatus]}; change its address to ${insecureURL.startsWith('ws:') ? 'wss' : 'https'}://`,
    url: insecureURL,
    requestId: request?.requestId,
  };
}
