import { chmodSync, existsSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { cleanEnv, scratch, startProgram } from '../support/cli.js';
import { must } from './measure.js';

/** Kept between runs. The peers are not dependencies. */
const FOLDER = process.env.BENCH_PEERS ?? join(tmpdir(), 'tabwire-bench-peers');
const QUIET = {
  CHROME_DEVTOOLS_MCP_NO_USAGE_STATISTICS: '1',
  CHROME_DEVTOOLS_MCP_NO_UPDATE_CHECKS: '1',
  NO_UPDATE_NOTIFIER: '1',
  DO_NOT_TRACK: '1',
  CI: '1',
};
const installed = (path) => join(FOLDER, 'node_modules', path);

function commandLine(program, first = []) {
  const [cwd, home] = [scratch(), scratch()];
  return async (...args) => {
    const { code, stdout, stderr } = await startProgram(program, [...first, ...args.map(String)], {
      cwd,
      env: { ...QUIET, HOME: home, XDG_RUNTIME_DIR: home },
    }).done;
    must(code === 0, `${program} ${args[0]}: ${stderr}${stdout.slice(0, 300)}`);
    return stdout;
  };
}

/** Each peer connects to a debugging port, and runs the steps of `TASK` in its own words. */
export const PEERS = {
  'agent-browser': {
    package: 'agent-browser@0.41.2',
    native: true,
    async connect(port) {
      const binary = installed(`agent-browser/bin/agent-browser-${process.platform}-${process.arch}`);
      chmodSync(binary, 0o755);
      const run = commandLine(binary);
      const words = ([verb, ...rest]) =>
        verb === 'goto' ? ['open', ...rest] : verb === 'text' ? ['get', 'text', ...rest] : [verb, ...rest];
      await run('connect', port);
      return {
        step: (step) => run(...words(step)),
        fastest: (steps) =>
          run(
            'batch',
            '--bail',
            ...steps.map((step) =>
              words(step)
                .map((word) => JSON.stringify(word))
                .join(' '),
            ),
          ),
        close: () => run('close'),
      };
    },
  },
  '@playwright/cli': {
    package: '@playwright/cli',
    async connect(port) {
      const run = commandLine(process.execPath, [installed('.bin/playwright-cli')]);
      const code = ([verb, a, b]) => {
        const [first, second] = [a, b].map((it) => JSON.stringify(it));
        return {
          goto: `goto(${first})`,
          snapshot: `locator('body').ariaSnapshot()`,
          fill: `fill(${first}, ${second})`,
          click: `click(${first})`,
          text: `textContent(${first})`,
          eval: `evaluate(${first})`,
        }[verb];
      };
      await run('attach', '--cdp', `http://127.0.0.1:${port}`);
      return {
        step: ([verb, ...rest]) =>
          verb === 'text' ? run('--raw', 'eval', 'el => el.textContent', ...rest) : run('--raw', verb, ...rest),
        fastest: (steps) =>
          run(
            '--raw',
            'run-code',
            `async (page) => [${steps.map((step) => `await page.${code(step)}`)}].filter((it) => typeof it === 'string').join()`,
          ),
        close: () => run('detach'),
      };
    },
  },
  'chrome-devtools-mcp': {
    package: 'chrome-devtools-mcp',
    async connect(port) {
      const flags = ['--browserUrl', `http://127.0.0.1:${port}`, '--no-usage-statistics', '--no-performance-crux'];
      const run = commandLine(process.execPath, [installed('.bin/chrome-devtools')]);
      let snapshot = '';
      /** It names elements only by the ids of its last snapshot. The task's selectors are the elements' names. */
      const callOf = ([verb, a, b]) => {
        const uid = () => new RegExp(`uid=(\\S+) (?:textbox|button) "${a.slice(1)}"`).exec(snapshot)?.[1];
        if (verb === 'fill' || verb === 'click') return [verb, { uid: uid(), value: b }];
        if (verb === 'goto' || verb === 'snapshot')
          return verb === 'goto' ? ['navigate_page', { url: a }] : ['take_snapshot', {}];
        return [
          'evaluate_script',
          { function: `() => ${verb === 'text' ? `document.querySelector('${a}').textContent` : a}` },
        ];
      };
      const noted = (step, text) => {
        if (step[0] === 'snapshot') snapshot = text;
        return text;
      };
      await run('start', ...flags);
      const session = new Client({ name: 'bench', version: '1' });
      return {
        async step(step) {
          const [tool, { uid, value, url, function: script }] = callOf(step);
          return noted(
            step,
            await run(
              tool,
              ...(script ? [script, '--pageId', 1] : url ? [1, '--url', url] : [1, uid, value].filter(Boolean)),
            ),
          );
        },
        // A running MCP session, whose start is not counted.
        async fastest(steps) {
          if (!session.transport)
            await session.connect(
              new StdioClientTransport({
                command: process.execPath,
                args: [installed('.bin/chrome-devtools-mcp'), ...flags],
                env: cleanEnv(QUIET),
                stderr: 'ignore',
              }),
            );
          let all = '';
          for (const step of steps) {
            const [name, input] = callOf(step);
            all += noted(step, (await session.callTool({ name, arguments: { pageId: 1, ...input } })).content[0].text);
          }
          return all;
        },
        close: () => session.close().then(() => run('stop')),
      };
    },
  },
};

export async function installPeer(name) {
  if (existsSync(installed(name))) return;
  mkdirSync(FOLDER, { recursive: true });
  const { code } = await startProgram(
    'npm',
    ['install', '--ignore-scripts', '--no-audit', '--prefix', FOLDER, PEERS[name].package],
    { env: process.env },
  ).done;
  if (code !== 0) throw new Error('it does not install');
}
