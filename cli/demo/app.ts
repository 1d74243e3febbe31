/** A small app with a login, for the demonstration. */

import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { nanoid } from 'nanoid';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';

export const ACCOUNT = { email: 'demo@example.com', password: 'demo-password' };
export const ORDERS_TITLE = 'Orders · Demo Shop';

const ORDERS = [
  { id: 1041, item: 'Walnut desk', total: 420 },
  { id: 1042, item: 'Reading lamp', total: 58 },
  { id: 1043, item: 'Wool rug', total: 189 },
];

const page = (title: string, body: string): string => `<!doctype html><html lang="en"><meta charset="utf-8">
<title>${title}</title><link rel="icon" href="data:,">
<style>
  body { font: 16px/1.5 system-ui, sans-serif; max-width: 34rem; margin: 4rem auto; color: #1c2526 }
  label, input { display: block; margin: .25rem 0 .75rem } input, button { font: inherit; padding: .4rem .7rem }
  table { width: 100%; border-collapse: collapse } td, th { padding: .5rem; text-align: left; border-bottom: 1px solid #d5dcdc }
</style>
${body}`;

const LOGIN = page(
  'Sign in · Demo Shop',
  `<h1>Demo Shop</h1><form method="post" action="/login">
<label>Email <input name="email" type="email"></label><label>Password <input name="password" type="password"></label>
<button>Sign in</button></form><p>Use ${ACCOUNT.email} and ${ACCOUNT.password}.</p>`,
);

const ORDERS_PAGE = page(
  ORDERS_TITLE,
  `<h1>Orders</h1><p>Signed in as <b id="user"></b></p>
<table><thead><tr><th>Order<th>Item<th>Total<tbody></table>
<script type="module">
  const me = await (await fetch('/api/me')).json();
  user.textContent = me.email;
  localStorage.theme = 'light';
  for (const { id, item, total } of me.orders) {
    const row = document.querySelector('tbody').insertRow();
    for (const text of [id, item, '€' + total]) row.insertCell().textContent = text;
  }
  console.info('loaded %d orders', me.orders.length, me.orders[0]);
  console.warn('order 1043 has no delivery date');
</script>`,
);

export async function startDemoApp(): Promise<{ url: string; close(): void }> {
  const cookie = `session=${nanoid()}`;
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const signedIn = request.headers.cookie?.includes(cookie);
    if (request.method === 'POST') {
      const form = new URLSearchParams(Buffer.concat(await request.toArray()).toString());
      const correct = form.get('email') === ACCOUNT.email && form.get('password') === ACCOUNT.password;
      response
        .writeHead(303, {
          location: '/',
          ...(correct && { 'set-cookie': `${cookie}; HttpOnly; SameSite=Lax; Path=/` }),
        })
        .end();
    } else if (request.url === '/api/me') {
      response.writeHead(signedIn ? 200 : 401, { 'content-type': 'application/json' });
      response.end(JSON.stringify(signedIn ? { email: ACCOUNT.email, orders: ORDERS } : { error: 'not signed in' }));
    } else {
      response.writeHead(200, { 'content-type': 'text/html' }).end(signedIn ? ORDERS_PAGE : LOGIN);
    }
  };
  const server = createServer((request, response) =>
    answer(request, response).catch((error) => {
      debugError(error);
      response.destroy();
    }),
  );
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
