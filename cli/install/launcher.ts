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

export function windowsLauncher({ home, host, node }: LauncherSetting): string {
  const literal = (text: string): string => text.replaceAll('%', '%%');
  return [
    '@echo off',
    'rem Written by tabwire extension setup. The browser runs it. Nothing here may print to stdout.',
    'chcp 65001 >nul <nul',
    `set "TABWIRE_HOME=${literal(home)}"`,
    'set "NODE_OPTIONS="',
    `set "TABWIRE_NODE=${literal(node)}"`,
    'if not exist "%TABWIRE_NODE%" set "TABWIRE_NODE=%ProgramFiles%\\nodejs\\node.exe"',
    'if not exist "%TABWIRE_NODE%" set "TABWIRE_NODE=node"',
    `"%TABWIRE_NODE%" ${NODE_FLAGS} "${literal(host)}" %*`,
    '',
  ].join('\r\n');
}
