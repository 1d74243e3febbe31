import { createServer } from 'node:http';
import { loginRoutes } from './login.js';

/**
 * The fixture site, on loopback. Every name under .localhost is a site of its own, so `site.url('/', 'ads')` is
 * cross-site from the default, `app`.
 */
export async function startSite() {
  const routes = new Map();
  const requests = [];
  const origins = new Set();
  let pages = 0;
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, `http://${request.headers.host}`);
    const body = Buffer.concat(await request.toArray().catch(() => []));
    const seen = { method: request.method, url, headers: request.headers, body };
    if (site.recording) requests.push(seen);
    const route = routes.get(url.pathname);
    const answer = route
      ? await route(seen, response)
      : { status: url.pathname === '/favicon.ico' ? 204 : 404, body: 'not found' };
    if (!answer) return;
    const {
      status = 200,
      type = 'text/html; charset=utf-8',
      headers,
      json,
      body: content,
    } = typeof answer === 'string' ? { body: answer } : answer;
    response.writeHead(status, {
      'content-type': json === undefined ? type : 'application/json',
      'cache-control': 'no-store',
      ...headers,
    });
    response.end(json === undefined ? content : JSON.stringify(json));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  server.unref();

  const site = {
    server,
    requests,
    recording: true,
    port: server.address().port,
    /** Every origin that a test has named, and so may have left something in. */
    origins,
    url(path = '/', name = 'app') {
      const origin = `http://${name}.localhost:${site.port}`;
      origins.add(origin);
      return origin + path;
    },
    /** `answer` is HTML, `{status, type, headers, body, json}`, or a function of the request that gives one. */
    route(path, answer) {
      routes.set(path, typeof answer === 'function' ? answer : () => answer);
      return site.url(path);
    },
    /** Serves `html` under a new path, and answers with its URL. */
    page(html, { host, headers, title = 'Fixture' } = {}) {
      const path = `/page/${++pages}`;
      // `no-store` would keep the page out of the back/forward cache, which real pages get into.
      site.route(path, {
        body: `<!doctype html><title>${title}</title>${html}`,
        headers: { 'cache-control': 'no-cache', ...headers },
      });
      return site.url(path, host);
    },
    /** Leaves only the login's routes. */
    resetRoutes() {
      routes.clear();
      loginRoutes(site);
    },
    close: () => server.close().closeAllConnections(),
  };
  loginRoutes(site);
  return site;
}
