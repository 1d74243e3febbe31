/** The script that the browser runs. It finds a Node, because the browser's PATH seldom has the user's. */

import { encodeFrame } from '../../native-host/shared/protocol/framing.ts';
import { shellQuote } from '../../native-host/shared/text/layout.ts';

export interface LauncherSetting {
  home: string;
  host: string;
  node: string;
}

const USUAL_NODES = `/opt/homebrew/bin/node /usr/local/bin/node /usr/bin/node /opt/local/bin/node \\
  /opt/homebrew/opt/node*/bin/node /usr/local/opt/node*/bin/node /home/linuxbrew/.linuxbrew/bin/node \\
  "\${NVM_DIR:-$HOME/.nvm}"/versions/node/*/bin/node "$HOME"/.volta/tools/image/node/*/bin/node \\
  "$HOME"/.local/share/fnm/node-versions/*/installation/bin/node \\
  "$HOME/Library/Application Support"/fnm/node-versions/*/installation/bin/node \\
  "$HOME"/.local/share/mise/installs/node/*/bin/node "$HOME"/.asdf/installs/nodejs/*/bin/node \\
  "$HOME"/.nodenv/versions/*/bin/node "$HOME"/.nix-profile/bin/node "$HOME"/.local/bin/node`;
/** A small young generation keeps an idle host's memory low. */
const NODE_FLAGS = '--max-semi-space-size=2';

export function posixLauncher({ home, host, node }: LauncherSetting): string {
  const noNode = [...encodeFrame({ launcherError: 'no_node' })].map((byte, at) =>
    at < 4 ? `\\${byte.toString(8).padStart(3, '0')}` : String.fromCharCode(byte),
  );
  return `#!/bin/sh
# Written by \`tabwire extension setup\`. The browser runs it. Nothing here may print to stdout.
export TABWIRE_HOME=${shellQuote(home)}
unset NODE_OPTIONS
for node in ${shellQuote(node)} "$(command -v node)" ${USUAL_NODES}
do
  [ -x "$node" ] || continue
  case "$("$node" --version 2>/dev/null </dev/null)" in
    v[2-9][0-9].* | v[1-9][0-9][0-9].*) exec "$node" ${NODE_FLAGS} ${shellQuote(host)} "$@" ;;
  esac
done
printf '${noNode.join('')}'
exit 1
`;
}

const BATCH_START = [
  '@echo off',
  'rem Written by tabwire extension setup. The browser runs it. Nothing here may print to stdout.',
];
const literal = (text: string): string => text.replaceAll('%', '%%');

/**
 * cmd.exe reads a batch file in the console's code page, so a letter outside ASCII must come from a variable.
 * Undefined if no variable covers them all.
 */
export function asBatchPath(path: string, env: Record<string, string | undefined>): string | undefined {
  const isAscii = (text: string): boolean => /^[ -~]*$/.test(text);
  if (isAscii(path)) return literal(path);
  return ['LOCALAPPDATA', 'APPDATA', 'USERPROFILE'].flatMap((name) => {
    const folder = env[name];
    const rest = folder && path.toLowerCase().startsWith(`${folder.toLowerCase()}\\`) && path.slice(folder.length);
    return rest && isAscii(rest) ? `%${name}%${literal(rest)}` : [];
  })[0];
}

/** It lies beside the host, one folder below the home. `node` is in the form that a batch file needs. */
export function windowsLauncher(node: string): string {
  return [
    ...BATCH_START,
    'set "TABWIRE_HOME=%~dp0.."',
    'set "NODE_OPTIONS="',
    `set "TABWIRE_NODE=${node}"`,
    'if not exist "%TABWIRE_NODE%" set "TABWIRE_NODE=%ProgramFiles%\\nodejs\\node.exe"',
    'if not exist "%TABWIRE_NODE%" set "TABWIRE_NODE=node"',
    `"%TABWIRE_NODE%" ${NODE_FLAGS} "%~dp0host.cjs" %*`,
    '',
  ].join('\r\n');
}

/** What a browser on Windows runs to start the launcher inside WSL. */
export function wslLauncher(distribution: string, user: string, launcher: string): string {
  // wsl.exe would take quotes for a part of the distribution's name, which cannot hold a space.
  const command = `wsl.exe -d ${distribution} -u ${user} --exec "${literal(launcher)}" %*`;
  return [...BATCH_START, 'chcp 65001 >nul <nul', command, ''].join('\r\n');
}
