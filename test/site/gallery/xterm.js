import '@xterm/xterm/css/xterm.css';
import { Terminal } from '@xterm/xterm';

const terminal = new Terminal({ rows: 8, cols: 60 });
terminal.open(document.getElementById('root'));
terminal.write(`${Array.from({ length: 30 }, (_, at) => `boot ${at}\r\n`).join('')}$ `);
window.app = { terminal, received: '' };
terminal.onData((data) => {
  window.app.received += data;
  terminal.write(data.replace('\r', '\r\n$ '));
});
