import type { CdpRequest } from '../protocol/relay.ts';
import { shorten } from '../text/layout.ts';
import { MASK, maskText } from '../text/masking/masking.ts';

/**
 * Parameters whose text is never the user's data. Any other text is masked: a password travels as `text`, `key`,
 * `value`, `expression` or a body, and nothing about its form gives it away.
 */
const PLAIN_TEXT =
  /^(type|button|format|state|mode|method|worldName|objectGroup|transferMode|errorReason|url|urlPattern|\w+Id)$/;

function masked(key: string, value: unknown): unknown {
  if (key === 'functionDeclaration') return undefined;
  // A key's code is the character that was typed, and an argument may be a PIN.
  if (key === 'arguments' || /KeyCode$/.test(key)) return MASK;
  if (typeof value !== 'string') return value;
  return PLAIN_TEXT.test(key) ? shorten(maskText(value), 200) : MASK;
}

/** Injected scripts are called through one wrapper, whose first argument names the function. */
function injectedFunction(params: unknown): string | undefined {
  const call = params as { functionDeclaration?: string; arguments?: { value?: string }[] } | undefined;
  return /^(async )?function \(name, \.\.\.args\)/.test(call?.functionDeclaration ?? '')
    ? `${call?.arguments?.[0]?.value}()`
    : undefined;
}

/** One line for the debug log. */
export function describeCdpCall({ method, params, sessionId }: CdpRequest): string {
  const details = injectedFunction(params) ?? (params && shorten(JSON.stringify(params, masked), 400));
  return [method, sessionId && `[${sessionId.slice(0, 8)}]`, details].filter(Boolean).join(' ');
}
