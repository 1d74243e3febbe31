import type { Session } from '../watcher/session.ts';
import type { RequestRecord } from './request-record.ts';

export type DocumentOutcome = Pick<RequestRecord, 'status' | 'statusText' | 'error' | 'mime'>;

/** Chrome's error page names its cause once it has loaded. The page behind a sign-in prompt is empty. */
const ASK = `(async () => {
  const isError = location.protocol === 'chrome-error:';
  if (isError && document.readyState !== 'complete') await new Promise((done) => addEventListener('load', done));
  const status = performance.getEntriesByType('navigation')[0]?.responseStatus || undefined;
  return { status, code: isError ? document.querySelector('.error-code')?.textContent.trim() : undefined };
})()`;

/** How a document's request went, by the document's own account. It is for one that came with the Network domain off. */
export async function askDocument(
  session: Session,
  contextId?: number,
): Promise<DocumentOutcome & { explainsItself: boolean }> {
  const question = { expression: ASK, contextId, awaitPromise: true, returnByValue: true };
  const { result } = await session.send('Runtime.evaluate', question);
  const { status, code } = (result.value ?? {}) as { status?: number; code?: string };
  const error = code && /^[A-Z0-9_]+$/.test(code) ? code.replace(/^ERR_/, 'net::ERR_') : undefined;
  return { status, error, explainsItself: code !== undefined };
}
