/** The browser's own prompt for a user name and a password, which a 401 with `WWW-Authenticate` opens. */

import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import type { Dialog } from '../watcher/blockers.ts';
import { Interception, type Interceptor } from '../watcher/interception.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { askDocument } from './document-outcome.ts';
import { NetworkCapture } from './network-capture.ts';
import { headerOf } from './request-record.ts';

export const SIGN_IN_HINT =
  'answer it in the tab, with `tabwire dialog accept --user <name> --password-stdin`, or with `tabwire dialog dismiss`';

const UNKNOWN_METHOD = 'GET or POST';

export function signInError({ url, message }: Dialog): TabwireError {
  return new TabwireError(
    'dialog_open',
    `${url} asks for a user name and a password${message && ` (${JSON.stringify(message)})`}`,
    SIGN_IN_HINT,
  );
}

export function challengeOf(url: string, headers: Protocol.Network.Headers | undefined): Dialog | undefined {
  const challenge = headerOf(headers, 'www-authenticate') ?? '';
  if (!/(^|[,\n] *)(basic|digest|ntlm)\b/i.test(challenge)) return undefined;
  return { type: 'sign-in', message: /realm="([^"]*)"/i.exec(challenge)?.[1] ?? '', url };
}

/** The page goes on running behind this prompt, so it is no blocker. */
export class SignInPrompt {
  /** For `fetch`, the prompt is held back and not shown. Chrome says nothing of one for a page's own request. */
  current?: { dialog: Dialog; method: string; isShown: boolean };
  /** Fulfilled once `current` is right for the tab's document. */
  known: Promise<unknown> = Promise.resolve();

  constructor(watcher: Watcher) {
    const network = watcher.part(NetworkCapture);
    // Without the Network domain, the way in which a navigation began tells whether loading it again is safe.
    let [method, nextMethod, isPosting] = [UNKNOWN_METHOD, UNKNOWN_METHOD, false];
    watcher.cdp.on('Page.frameRequestedNavigation', ({ frameId, reason }) => {
      if (frameId === watcher.frames.top?.id) isPosting = reason === 'formSubmissionPost';
    });
    watcher.cdp.on('Page.frameStartedNavigating', ({ frameId, navigationType }) => {
      if (frameId !== watcher.frames.top?.id || /sameDocument/i.test(navigationType)) return;
      if (navigationType === 'differentDocument') nextMethod = isPosting ? 'POST' : 'GET';
      else nextMethod = navigationType.startsWith('reload') ? method : UNKNOWN_METHOD;
    });
    watcher.events.on('navigated', (frame, newDocument) => {
      const { parentId, unreachableUrl, document } = frame;
      if (parentId || !newDocument) return;
      [method, nextMethod, isPosting] = [nextMethod, UNKNOWN_METHOD, false];
      this.current = undefined;
      const request = unreachableUrl ? network.documentRequest(document.loaderId) : undefined;
      const dialog = request?.status === 401 && challengeOf(request.url, request.responseHeaders);
      if (dialog) this.current = { dialog, method: request.method, isShown: true };
      if (!unreachableUrl || watcher.capture === 'full' || (request && !request.unfollowed)) return;
      this.known = askDocument(frame.session).then(({ status, explainsItself }) => {
        if (status === 401 && !explainsItself && frame.document === document)
          this.current = { dialog: { type: 'sign-in', message: '', url: unreachableUrl }, method, isShown: true };
      }, debugError);
    });
  }
}

/** Chrome lets no client answer a prompt that is showing, but it does ask one before it shows the next. */
export async function answerChallenges(
  call: TabCall,
  url: string,
  login?: { username: string; password: string },
): Promise<void> {
  const interception = call.watcher.part(Interception);
  const urlPattern = url.replace(/#.*/, '').replace(/[*?\\]/g, '\\$&');
  const interceptor: Interceptor = {
    patterns: [{ urlPattern }, { urlPattern, resourceType: 'Document', requestStage: 'Response' }],
    handlesAuth: true,
    async handle({ requestId, responseStatusCode, responseHeaders = [], resourceType }, session) {
      if (login || responseStatusCode !== 401 || resourceType !== 'Document') return false;
      // Chrome prompts for any page that comes with a challenge. Without it, the page is what Cancel would show.
      const { body, base64Encoded } = await session.send('Fetch.getResponseBody', { requestId });
      await session.send('Fetch.fulfillRequest', {
        requestId,
        responseCode: 401,
        responseHeaders: responseHeaders.filter(
          ({ name }) => !/^(www-authenticate|content-(encoding|length))$/i.test(name),
        ),
        body: base64Encoded ? body : Buffer.from(body).toString('base64'),
      });
      return true;
    },
  };
  let tried = false;
  call.on('Fetch.authRequired', ({ requestId, authChallenge }, session) => {
    // The password goes only to the server that asked for it, and only once.
    const isOwn = authChallenge.source !== 'Proxy' && authChallenge.origin === new URL(url).origin;
    const authChallengeResponse =
      login && isOwn && !tried
        ? { response: 'ProvideCredentials' as const, ...login }
        : { response: 'CancelAuth' as const };
    tried ||= isOwn;
    session.send('Fetch.continueWithAuth', { requestId, authChallengeResponse }).catch(debugError);
  });
  call.defer(() => void interception.remove(interceptor).catch(debugError));
  await interception.add(interceptor);
}
