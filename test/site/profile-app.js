import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'vite';
import { scratch } from '../support/cli.js';

const FILES = {
  'index.html': `<!doctype html><title>Profile</title><link rel="icon" href="data:,"><h1>Profile</h1>
<label>Email <input type="email" value="ada@example.com" required></label><button>Save</button><p role="status"></p>
<script type="module" src="/src/main.ts"></script>`,
  'src/main.ts': `import { saveProfile } from './profile.ts';

document.querySelector('button')!.addEventListener('click', async () => {
  await saveProfile(document.querySelector('input')!.value);
  document.querySelector('p')!.textContent = 'Saved';
});
`,
  'src/profile.ts': `export async function saveProfile(email: string) {
  const body = JSON.stringify({ mail: email });
  const response = await fetch('/api/profile', { method: 'PUT', body });
  const result = await response.json();
  if (!response.ok) throw new Error('could not save');
  return result;
}
`,
};

/** The app of the README: minified, with a source map. Its Save button fails, because it sends `mail` for `email`. */
export async function brokenProfileApp(site) {
  const root = scratch();
  for (const [path, content] of Object.entries(FILES)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  const { output } = await build({
    root,
    configFile: false,
    logLevel: 'error',
    build: { write: false, sourcemap: true, modulePreload: false },
  });
  for (const { fileName, code, source } of output) {
    if (fileName === 'index.html') site.route('/settings', String(source));
    else site.route(`/${fileName}`, { type: 'text/javascript', body: code ?? source });
  }
  site.route('/api/profile', ({ body }) =>
    JSON.parse(body).email ? { json: { saved: true } } : { status: 422, json: { error: 'email is required' } },
  );
  return site.url('/settings');
}

/** A profile page whose Save button works. */
export function workingProfilePage(site) {
  return site.route(
    '/profile',
    `<title>Profile</title><link rel="icon" href="data:,"><h1>Profile</h1>
    <label>Email <input required></label><button onclick="this.after('Saved')">Save</button>
    <table><tr><th>Order<th>Total<tr><td><a href="/orders/1041">1041</a><td>€420</table>
    <script>fetch('/api/me').then((r) => r.text()).then(console.log)</script>`,
  );
}
