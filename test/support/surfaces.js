/**
 * Every way to reach a tab, behind one shape. A surface answers with `{text, error, exit}`: all that its user gets to
 * see, the error if it was refused, and the exit code if it has one.
 */
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { WebSocket } from 'ws';
import { builtLibrary, ROOT, scratch } from './cli.js';
import { connectMcp, startServe } from './programs.js';

const PLUGIN = `export default {
  apiVersion: 1,
  name: 'relay',
  register({ program, client }) {
    program.command('relay <command> <input>').option('--json').action(async (command, input) => {
      console.log(JSON.stringify(await client.call(command, JSON.parse(input))));
    });
  },
};`;

function wordsOf(command, input) {
  const specs = JSON.parse(readFileSync(join(ROOT, 'dist/catalogue/index.json'), 'utf8'));
  const { args } = specs.find(({ name }) => name === command);
  const flags = Object.entries(input)
    .filter(([key]) => !args.includes(key))
    .flatMap(([key, value]) => [`--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`, ...(value === true ? [] : [value])]);
  return [...command.split(' '), ...args.flatMap((key) => input[key] ?? []), ...flags];
}

function outcomeOf({ code, stdout, stderr }) {
  const last = stdout.split('\n').findLast((line) => /^\{"ok":false/.test(line));
  return { exit: code, text: stdout + stderr, error: last && JSON.parse(last).error };
}

/** With `frame`, the method goes to the session of the frame that has that in its address. */
async function throughEndpoint(address, { targetId }, { method, params, frame }) {
  const socket = new WebSocket(address);
  const seen = [];
  socket.on('message', (text) => seen.push(JSON.parse(text)));
  let lastId = 0;
  const send = async (method, params, sessionId) => {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, method, params, sessionId }));
    while (!seen.some((message) => message.id === id)) await once(socket, 'message');
    const { result, error } = seen.find((message) => message.id === id);
    if (error) throw new Error(error.message);
    return result;
  };
  await once(socket, 'open');
  let error;
  try {
    await send('Target.getTargets');
    let { sessionId } = await send('Target.attachToTarget', { targetId, flatten: true });
    if (frame) {
      await send('Target.setAutoAttach', { autoAttach: true, waitForDebuggerOnStart: false, flatten: true }, sessionId);
      const child = seen.find(({ params }) => params?.targetInfo?.url.includes(frame));
      if (!child) throw new Error('the frame is not offered');
      sessionId = child.params.sessionId;
    }
    await send(method, params, sessionId);
  } catch ({ message }) {
    error = { message };
  }
  socket.close();
  return { text: JSON.stringify(seen), error };
}

/** `commands` take a tab, a command and its input. `protocol` take a tab and `{method, params, frame}`. */
export async function openSurfaces(cli) {
  const [mcp, server, client] = await Promise.all([
    connectMcp(cli),
    startServe(cli),
    builtLibrary().connect({ home: cli.env.TABWIRE_HOME }),
  ]);
  writeFileSync(cli.path('relay.mjs'), PLUGIN);
  const on = ({ id }) => cli.with({ TABWIRE_ID: id });

  const commands = {
    CLI: async (tab, command, input) => outcomeOf(await on(tab).run('--json', ...wordsOf(command, input))),
    async batch(tab, command, input) {
      const line = wordsOf(command, input).map((word) => JSON.stringify(word));
      return outcomeOf(await on(tab).run('batch', '--json', { input: line.join(' ') }));
    },
    async flow(tab, command, input) {
      const cwd = scratch();
      // A flow prints no results, so its second step fails with a message that quotes the first one's.
      const steps = [{ [command]: input, as: 'RESULT' }, { sleep: 'result ${RESULT}' }];
      writeFileSync(join(cwd, 'flow.yaml'), JSON.stringify({ steps }));
      const outcome = outcomeOf(await on(tab).run('run', 'flow.yaml', '--json', '--junit', 'junit.xml', { cwd }));
      const files = readdirSync(cwd, { recursive: true }).filter((name) => /\.(md|xml|html|har|json|txt)$/.test(name));
      const text = [outcome.text, ...files.map((name) => readFileSync(join(cwd, name), 'utf8'))].join('\n');
      const quoted = /"result .*/s.exec(outcome.error?.message)?.[0];
      return quoted ? { text, result: quoted } : { ...outcome, text };
    },
    'Node client': ({ id }, command, input) =>
      client.call(command, input, { id }).then(
        (result) => ({ text: JSON.stringify(result) }),
        ({ code, message, hint }) => ({ text: `${message}\n${hint}`, error: { code, message, hint } }),
      ),
    async MCP({ id }, command, input) {
      const { content, isError } = await mcp.callTool({ name: 'run', arguments: { id, command, input } });
      const { text } = content[0];
      return { text, error: isError && { code: /^error (\w+)/.exec(text)?.[1], message: text } };
    },
    async HTTP({ id }, command, input) {
      const response = await fetch(`${server.http}/v1/${command.replaceAll(' ', '/')}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${server.token}` },
        body: JSON.stringify({ id, ...input }),
      });
      const text = await response.text();
      return { text, error: !response.ok && JSON.parse(text).error };
    },
    async plugin(tab, command, input) {
      const env = { TABWIRE_PLUGINS: './relay.mjs' };
      return outcomeOf(await on(tab).run('relay', command, JSON.stringify(input), '--json', { env }));
    },
  };
  const protocol = {
    'raw cdp': (tab, { method, params = {}, frame }) =>
      commands.CLI(tab, 'cdp', { method, params: JSON.stringify(params), ...(frame && { iframe: frame }) }),
    'CDP endpoint': (tab, request) => throughEndpoint(server.cdp, tab.surface, request),
  };
  return { commands, protocol, close: () => Promise.all([mcp.close(), server.stop(), client.close()]) };
}
