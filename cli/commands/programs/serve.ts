import { nanoid } from 'nanoid';
import { integer, list } from '../../../native-host/shared/command/fields.ts';
import { columns } from '../../../native-host/shared/text/layout.ts';
import { startServer } from '../../serve/server.ts';
import { defineLocal } from '../define.ts';

export const serve = defineLocal({
  name: 'serve',
  summary: 'Offer the attached tabs over HTTP and CDP, on loopback',
  details: 'Runs until it is stopped. Whoever has the token can use the attached tabs.',
  examples: ['serve', 'serve --port 7331 --json'],
  input: {
    port: integer('port', 'The port; 0 is any free one', 0, 65_535).default(0),
    allowHost: list('name', 'Also accept this Host header, such as host.docker.internal').optional(),
  },
  changesPage: true,
  verbatim: true,
  terminalOnly: true,
  async run({ port, allowHost = [] }, call) {
    const token = nanoid(32);
    const server = await startServer({
      home: call.home,
      port,
      token,
      hosts: allowHost.map((name) => name.toLowerCase()),
      warn: (text) => call.warn(text),
    });
    call.defer(server.close);
    const stopped = call.interrupted();
    await call.emit({
      ok: true,
      http: `http://127.0.0.1:${server.port}`,
      cdp: `ws://127.0.0.1:${server.port}/cdp?token=${token}`,
      token,
    });
    await call.untimed(stopped);
    return {};
  },
  text: () => '',
  itemText: ({ http, cdp, token }: { ok: true; http: string; cdp: string; token: string }) =>
    columns([
      ['http', http],
      ['cdp', cdp],
      ['token', token],
    ]),
});
