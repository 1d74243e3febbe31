import { defineCommand } from '../../call/define.ts';
import { NetworkDomain } from '../../network/network-domain.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { checkCdp } from '../../shared/cdp/policy.ts';
import type { Method } from '../../shared/cdp/types.ts';
import { iframeField } from '../../shared/command/element-fields.ts';
import { text } from '../../shared/command/fields.ts';
import { badInput, codeOf, messageOf, TabwireError } from '../../shared/protocol/errors.ts';

/** With light capture, these would do nothing, or be undone when the next command switches the domain off. */
const LASTING_NETWORK_METHODS = /^Network\.(enable|disable|emulate|override|set(?!Cookies?$))/;

function parseParams(json: string): object {
  const hint = `write an object, such as '{"expression":"1+1"}'`;
  let params: unknown;
  try {
    params = JSON.parse(json);
  } catch (error) {
    throw badInput(`the parameters are not valid JSON: ${messageOf(error)}`, hint);
  }
  if (typeof params === 'object' && params !== null && !Array.isArray(params)) return params;
  throw badInput('the parameters are not a JSON object', hint);
}

export const cdp = defineCommand({
  name: 'cdp',
  summary: 'Send one raw Chrome DevTools Protocol command',
  examples: ['cdp Page.getLayoutMetrics', `cdp Runtime.evaluate '{"expression":"1+1"}'`],
  args: ['method', 'params'],
  input: {
    method: text('Method', 'Domain.method'),
    params: text('json', 'Its parameters; - is stdin').optional(),
    ...iframeField,
  },
  changesPage: true,
  verbatim: true,
  needsNoPage: true,
  async run({ method, params = '{}', iframe }, call) {
    if (!/^[A-Z]\w*\.\w+$/.test(method))
      throw badInput(`${JSON.stringify(method)} is not a CDP method`, 'write it as Domain.method');
    const parsed = parseParams(params === '-' ? await call.readText('-') : params);
    if (!call.host.transport?.throwaway) checkCdp({ method, params: parsed });
    await call.attached();
    const session = iframe === undefined ? undefined : (await chooseFrame(call, iframe)).session;
    if (LASTING_NETWORK_METHODS.test(method))
      call.watcher.part(NetworkDomain).holdForRawCdp(method !== 'Network.disable');
    // The raw way to answer a dialog or to resume has to get through.
    const unblocks = /^(Debugger\.|Page\.(handleJavaScriptDialog|reload|navigate)$)/.test(method);
    try {
      return {
        result: (await call[unblocks ? 'sendToBrowser' : 'send'](
          method as Method,
          parsed as never,
          session,
        )) as unknown,
      };
    } catch (error) {
      if (codeOf(error) !== 'cdp_error') throw error;
      const hint = /wasn't found|not allowed/i.test(messageOf(error))
        ? 'check the name; Chrome keeps some domains, such as Browser and Profiler, from extensions'
        : 'check the parameters against the protocol reference';
      throw new TabwireError('cdp_error', `${method}: ${messageOf(error)}`, hint);
    }
  },
  text: ({ result }) => JSON.stringify(result ?? {}, null, 2),
});
