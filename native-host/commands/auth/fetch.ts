import { defineCommand } from '../../call/define.ts';
import { bodyFields } from '../../network/bodies.ts';
import { answerChallenges, challengeOf, SignInPrompt, signInError } from '../../network/sign-in-prompt.ts';
import { resolveAddress } from '../../page/address.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { collect, fetchInPage, parseHeader } from '../../page/page-fetch.ts';
import { writeInParts } from '../../page/streams.ts';
import { iframeField } from '../../shared/command/element-fields.ts';
import { flag, list, outFile, text } from '../../shared/command/fields.ts';
import { refuseMaskedFields, refuseMaskedValue } from '../../shared/text/masking/refuse-mask.ts';

interface Fetched {
  url: string;
  status: number;
  statusText: string;
  headers: Record<string, string>;
  path?: string;
  body?: string;
  base64Encoded?: boolean;
}

export const fetchAsUser = defineCommand({
  name: 'fetch',
  summary: 'Make a request as the logged-in user',
  details:
    'The page makes it, with its cookies and under its CORS rules. Redirects are followed. The body is passed on byte for byte.',
  examples: [
    'fetch /api/me',
    `fetch -X POST -H 'Content-Type: application/json' -d '{"a":1}' /api/items`,
    'fetch /report.pdf -o report.pdf --fail',
  ],
  args: ['url'],
  input: {
    url: text('url', 'A URL or a path'),
    method: text('method', 'The method (default: GET, or POST with --data)', { short: 'X' }).optional(),
    header: list('name: value', 'A request header', { short: 'H' }).optional(),
    data: text('body', 'The body; @file reads a file, and @- stdin', { short: 'd' }).optional(),
    out: outFile('Write the body to a file'),
    include: flag('Put the status and the headers before the body', { short: 'i' }),
    fail: flag('On a status of 400 or more, give no body and exit with 1', { short: 'f' }),
    ...iframeField,
  },
  changesPage: true,
  verbatim: true,
  async run({ url, method, header = [], data, out, include, fail, iframe }, call): Promise<Fetched> {
    const frame = await chooseFrame(call, iframe);
    const headers = header.map(parseHeader);
    const body =
      data === undefined
        ? undefined
        : data.startsWith('@')
          ? await call.untimed(call.caller.readFile(data.slice(1)))
          : Buffer.from(data);
    for (const [name, value] of headers) refuseMaskedValue(name, value);
    if (body?.includes('***')) refuseMaskedFields(body.toString());
    if (body && !headers.some(([name]) => /^content-type$/i.test(name)))
      headers.push(['Content-Type', 'application/x-www-form-urlencoded']);
    const request = {
      url: resolveAddress(url, frame.url),
      method: method?.toUpperCase() ?? (body ? 'POST' : 'GET'),
      headers,
      body: body?.toString('base64'),
    };
    await answerChallenges(call, request.url);
    const { parts, ...response } = await fetchInPage(call, frame, request);
    const dialog = response.status === 401 && challengeOf(response.url, response.headers);
    if (dialog) {
      call.watcher.part(SignInPrompt).current = { dialog, method: request.method, isShown: false };
      call.warn(
        `${signInError(dialog).message}; give them with \`tabwire dialog accept --user <name> --password-stdin\``,
      );
    }
    if (fail && response.status >= 400) return response;
    if (out === undefined && call.invocation.format !== 'text')
      return { ...response, ...bodyFields(await collect(parts)) };
    const head = [
      `HTTP ${response.status} ${response.statusText}`,
      ...Object.entries(response.headers).map((pair) => pair.join(': ')),
      '',
      '',
    ].join('\n');
    if (include) await call.writeFile(out ?? '-', head, { partial: true, secret: true });
    return { ...response, path: await writeInParts(call, out ?? '-', parts, true) };
  },
  text: ({ path, body, base64Encoded }) =>
    path ?? (base64Encoded ? '(binary; write it to a file with --out)' : (body ?? '')),
  failure: ({ status, statusText, url }, { fail }) =>
    fail && status >= 400
      ? { message: `${url} answered ${status} ${statusText}`, hint: 'leave out --fail to see the body' }
      : undefined,
});
