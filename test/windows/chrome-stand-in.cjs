// Runs on Windows Node, and starts the host as Chrome does for each client that connects on loopback.
const { execFileSync, spawn } = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const { createServer } = require('node:net');

const [key, origin, readyFile] = process.argv.slice(2);

const server = createServer((client) => {
  execFileSync('reg', ['export', key, 'key.reg', '/y']);
  const manifest = JSON.parse(/^@=(.*)\r/m.exec(readFileSync('key.reg', 'utf16le'))[1]);
  const { path } = JSON.parse(readFileSync(manifest, 'utf8'));
  const host = spawn('cmd.exe', ['/d', '/s', '/c', `""${path}" ${origin} --parent-window=0"`], {
    windowsVerbatimArguments: true,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  for (const stream of [client, host.stdin]) stream.on('error', () => client.destroy());
  client.pipe(host.stdin);
  host.stdout.pipe(client);
});
server.listen(0, '127.0.0.1', () =>
  writeFileSync(readyFile, JSON.stringify({ port: server.address().port, pid: process.pid })),
);
