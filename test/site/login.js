export const SESSION = 'session-secret-4f9a';

const redirect = (location, cookies = []) => ({ status: 302, headers: { location, 'set-cookie': cookies } });

/** A login that goes through an identity provider on another site, and keeps tokens in every kind of storage. */
export function loginRoutes(site) {
  const signedIn = ({ headers }) => headers.cookie?.includes(`sid=${SESSION}`);
  site.route('/login', redirect(site.url('/sso', 'idp')));
  site.route('/sso', ({ method, body, headers }) => {
    const correct = method === 'POST' && new URLSearchParams(String(body)).get('password') === 'hunter2-secret';
    if (correct || headers.cookie?.includes('idp_session=')) {
      return redirect(site.url('/callback?code=one-time-code'), [
        'idp_session=idp-secret; HttpOnly; Path=/; Max-Age=86400',
      ]);
    }
    return `<title>Sign in</title><form method="post"><label>User <input name="user"></label>
      <label>Password <input name="password" type="password"></label><button>Sign in</button></form>`;
  });
  site.route(
    '/callback',
    redirect('/welcome', [
      `sid=${SESSION}; HttpOnly; SameSite=Lax; Path=/`,
      'refresh_token=refresh-secret; HttpOnly; SameSite=Strict; Path=/api/refresh; Max-Age=3600',
    ]),
  );
  site.route(
    '/welcome',
    `<title>Welcome</title><script>
      localStorage.token = 'local-secret';
      sessionStorage.token = 'session-storage-secret';
      const opening = indexedDB.open('vault', 3);
      opening.onupgradeneeded = () => opening.result.createObjectStore('tokens', { keyPath: 'id' }).put({ id: 'access', value: 'idb-secret' });
      opening.onsuccess = () => { opening.result.close(); location.replace('/account'); };
    </script>`,
  );
  site.route('/account', (request) =>
    signedIn(request)
      ? `<title>Account</title><h1>Hello, Ada</h1><script>
          window.atStart = { local: localStorage.token, session: sessionStorage.token };
          console.log('account ready');
        </script>`
      : '<title>Signed out</title><a href="/login">Log in</a>',
  );
  site.route('/api/me', (request) =>
    signedIn(request) ? { json: { user: 'ada' } } : { status: 401, json: { error: 'signed out' } },
  );
}
