import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';

const USUAL_PORTS: [tool: RegExp, port: number][] = [
  [/\b(vite|svelte-kit|react-router dev)\b/, 5173],
  [/\b(next|nuxt|nuxi|react-scripts|remix|docusaurus|serve)\b/, 3000],
  [/\bastro\b/, 4321],
  [/\bng serve\b/, 4200],
  [/\b(webpack|vue-cli-service|eleventy|http-server)\b/, 8080],
  [/\bparcel\b/, 1234],
  [/\bgatsby\b/, 8000],
];

/** The ports that a project's own start scripts name, or else those that their tools use. */
function portsOf(scripts: Record<string, unknown>): number[] {
  return ['dev', 'start', 'serve', 'develop'].flatMap((name) => {
    const script = String(scripts[name] ?? '');
    const named = /(?:--port[= ]|-p |\bPORT=)(\d{2,5})\b/.exec(script)?.[1];
    return named ? Number(named) : (USUAL_PORTS.find(([tool]) => tool.test(script))?.[1] ?? []);
  });
}

function listens(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host, port }, () => resolve(Boolean(socket.destroy()))).on('error', () => resolve(false));
  });
}

/** The address of the running dev server of the project in this folder. */
export async function findDevServer(): Promise<string | undefined> {
  let scripts: Record<string, unknown>;
  try {
    scripts = JSON.parse(readFileSync('package.json', 'utf8').replace(/^\uFEFF/, '')).scripts ?? {};
  } catch (error) {
    debugError(error);
    return undefined;
  }
  for (const port of portsOf(scripts).filter((it) => it < 65_536)) {
    if ((await listens('127.0.0.1', port)) || (await listens('::1', port))) return `http://localhost:${port}`;
  }
  return undefined;
}
