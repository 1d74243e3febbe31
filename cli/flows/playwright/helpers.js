// An exported test gets those of these functions that it uses. They run under Playwright, not in Tabwire.
import { expect, test } from '@playwright/test';

/** Follows new tabs, dialogs and requests. Each step has a time limit of its own, so the test needs none. */
export function watchTabs(first) {
  const [context, visited, answers] = [first.context(), [first], []];
  let [answered, awaited] = [0, 0];
  test.setTimeout(0);
  context.setDefaultTimeout(5000);
  context.setDefaultNavigationTimeout(30_000);
  context.network = { open: new Set(), changed: 0 };
  for (const name of ['request', 'requestfinished', 'requestfailed'])
    context.on(name, (request) => {
      const mayEnd = name === 'request' && !/eventsource|media|ping/.test(request.resourceType());
      context.network.open[mayEnd ? 'add' : 'delete'](request);
      context.network.changed = Date.now();
    });
  context.on('dialog', async (dialog) => {
    const [verb, text = dialog.defaultValue()] = answers.shift() ?? [];
    expect.soft(verb, `the dialog "${dialog.message()}" was not expected`).toBeDefined();
    await dialog[verb ?? 'dismiss'](text);
    answered++;
  });
  return {
    willAnswer: (...answer) => answers.push(answer),
    dialogAnswered: () => expect.poll(() => answered, 'a dialog should open').toBeGreaterThanOrEqual(++awaited),
    async visit(number) {
      const fresh = () => context.pages().find((page) => !visited.includes(page));
      await expect.poll(() => Boolean(visited[number] ?? fresh()), 'a tab should open').toBe(true);
      visited[number] ??= fresh();
      return visited[number];
    },
  };
}

/** Waits until no request has run for this long. */
export async function networkQuiet(page, ms, timeout = 30_000) {
  const [{ network }, began] = [page.context(), Date.now()];
  const isQuiet = () => network.open.size === 0 && Date.now() - Math.max(network.changed, began) >= ms;
  await expect.poll(isQuiet, { message: 'the network should go quiet', timeout, intervals: [50] }).toBe(true);
}

/** By a selector for its element, by its name, or by a part of its address. */
export async function frameNow(page, wanted) {
  if (wanted === undefined) return page.mainFrame();
  const frames = page.frames().filter((frame) => frame.parentFrame());
  const isSelected = async (frame) => (await frame.frameElement()).evaluate((it, css) => it.matches(css), wanted);
  const selected = await Promise.all(frames.map((frame) => isSelected(frame).catch(() => false)));
  const ways = [
    (_, at) => selected[at],
    (it) => [it.url(), it.name()].includes(wanted),
    (it) => it.url().includes(wanted),
  ];
  const found = ways.map((way) => frames.filter(way)).find(({ length }) => length > 0);
  expect(found, `one frame should match ${wanted}`).toHaveLength(1);
  return found[0];
}

/** The same, for a frame that may come late. */
export async function findFrame(page, wanted) {
  await expect(() => frameNow(page, wanted)).toPass({ timeout: 5000 });
  return frameNow(page, wanted);
}

/** Rank 0 is the whole text, 1 the same in any case, and 2 a part of it. */
export function locate(frame, { selector, xpath, testid, name, label, role, text }, rank, includeHidden) {
  const pattern = (wanted) => {
    const [, source, flags] = /^\/(.+)\/([imsu]*)$/s.exec(wanted) ?? [];
    if (source) return new RegExp(source, flags);
    const words = wanted
      .trim()
      .replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')
      .replace(/\s+/g, '\\s+')
      .replace(/['"`]/g, (quote) => `\\x${quote.charCodeAt(0).toString(16)}`);
    return new RegExp(rank === 2 ? words : `^\\s*${words}\\s*$`, rank === 0 ? '' : 'i');
  };
  const attribute = (names, value) => frame.locator(names.map((it) => `[${it}=${JSON.stringify(value)}]`).join());
  const titled = () => frame.getByTitle(pattern(label)).and(frame.locator('input,select,textarea'));
  const byRole = () => frame.getByRole(role, { name: text && pattern(text), includeHidden });
  // Playwright gives a rich editor no role unless it states one.
  const editable = () => {
    const editors = frame.locator('[contenteditable]:not([contenteditable=false], [role])');
    return text ? editors.and(frame.getByLabel(pattern(text))) : editors;
  };
  const parts = [
    selector && frame.locator(`css=${selector}`),
    xpath && frame.locator(`xpath=${xpath}`),
    testid && attribute(['data-testid', 'data-test-id', 'data-test', 'data-cy'], testid),
    name && attribute(['name'], name),
    label &&
      frame
        .getByLabel(pattern(label))
        .or(frame.getByPlaceholder(pattern(label)))
        .or(titled()),
    role && (role === 'textbox' ? byRole().or(editable()) : byRole()),
  ].filter(Boolean);
  if (parts.length === 0) return frame.getByText(pattern(text));
  const all = parts.reduce((both, part) => both.and(part));
  return text && !role ? all.filter({ hasText: pattern(text) }) : all;
}

/** The best matches as things stand. Within a rank, what is exposed wins over what is only visible, and that over the rest. */
export async function matches(page, { iframe, nth, exact, target, ...query }) {
  // A bare word is CSS, a label or text, whichever first finds something.
  const { selector, text, isLabel } = target ?? {};
  for (const reading of target
    ? [selector && { selector }, isLabel && { label: text }, { text }].filter(Boolean)
    : []) {
    const found = await matches(page, { iframe, nth, exact, ...query, ...reading }).catch((error) =>
      reading.selector ? [] : Promise.reject(error),
    );
    if (found.length > 0 || reading.text) return found;
  }
  const within = (frame) => [frame, ...frame.childFrames().flatMap(within)];
  const root = await frameNow(page, iframe);
  const isRanked = Boolean(query.label ?? query.role ?? query.text);
  const frames = isRanked && !query.selector && !query.xpath ? within(root) : [root];
  const exposed = ':not([aria-hidden=true], [aria-hidden=true] *, [inert] *)';
  const passes = (exact ? [0] : [0, 1, 2]).flatMap((rank) => [
    (frame) => locate(frame, query, rank).filter({ visible: true }).and(frame.locator(exposed)),
    // Some lists give the role to hidden copies of their options.
    ...(query.role === 'option' && query.text
      ? [
          (frame) =>
            locate(frame, { selector: '[role=listbox] + * *:not(:has(*))', text: query.text }, rank).filter({
              visible: true,
            }),
        ]
      : []),
    (frame) => locate(frame, query, rank, true).filter({ visible: true }),
    (frame) => locate(frame, query, rank, true),
  ]);
  for (const pass of isRanked ? passes : [(frame) => locate(frame, query)]) {
    const found = (await Promise.all(frames.map((frame) => pass(frame).all()))).flat();
    if (found.length > 0) return nth === undefined ? found : found.slice(nth, nth + 1);
  }
  return [];
}

/** Waits for the one element that is meant. */
export async function find(page, query, { timeout = 5000 } = {}) {
  let found = [];
  await expect(async () => {
    found = await matches(page, query);
    const text = query.text ?? query.target?.text;
    const isTextAlone = text && Object.keys(query).every((key) => /^(target|text|exact|iframe)$/.test(key));
    // An icon button goes by its name.
    if (found.length === 0 && isTextAlone)
      found = await matches(page, { iframe: query.iframe, text, role: 'button', exact: true });
    for (const likely of [
      '[aria-modal=true] *',
      query.label && 'input,select,textarea,[contenteditable],[role=combobox]',
    ]) {
      const fits =
        likely && found.length > 1
          ? await Promise.all(found.map((it) => it.evaluate((node, css) => node.matches(css), likely)))
          : [];
      if (fits.includes(true)) found = found.filter((_, at) => fits[at]);
    }
    expect(found, `one element should match ${JSON.stringify(query)}`).toHaveLength(1);
  }).toPass({ timeout, intervals: [50, 100] });
  return found[0];
}

/** All of the conditions must hold at one time. Beside an element, `gone` is about that alone. */
export async function check(
  page,
  { url, title, element, script, iframe, gone = false, load, idle, stable },
  options = {},
) {
  const { once, timeout = 5000, interval = 0 } = options;
  const look = async () => {
    const frame = await frameNow(page, iframe);
    const shouldMatch = !gone || Boolean(element);
    if (url) expect(url.test(frame.url()), `${frame.url()} against ${url}`).toBe(shouldMatch);
    if (title) expect(title.test(await frame.title()), `the title against ${title}`).toBe(shouldMatch);
    const seen = element && (await Promise.all((await matches(page, element)).map((it) => it.isVisible())));
    if (seen) expect(seen.includes(true), `whether ${JSON.stringify(element)} is visible`).toBe(!gone);
    if (load) expect(await frame.evaluate(() => document.readyState)).toBe('complete');
    if (idle) await networkQuiet(page, 500, timeout);
    const staysUnchanged = () =>
      new Promise((resolve) => {
        new MutationObserver(() => resolve(false)).observe(document, {
          subtree: true,
          childList: true,
          attributes: true,
          characterData: true,
        });
        setTimeout(resolve, 500, true);
      });
    if (stable) expect(await frame.evaluate(staysUnchanged), 'the DOM should stay unchanged').toBe(true);
    if (script) expect(await frame.evaluate(script)).toBeTruthy();
  };
  await (once ? look() : expect(look).toPass({ timeout, intervals: [100 + interval] }));
}

/** `expected` is the value as text or as JSON. */
export function expectValue(actual, expected) {
  if (actual !== expected)
    expect(actual).toEqual(/^\s*([[{"\d-]|true$|false$|null$)/.test(expected) ? JSON.parse(expected) : expected);
}

/** For a moment after a navigation has committed, Chrome refuses to reload or to move in the history. */
export async function retryIfRefused(navigate) {
  for (let tries = 1; ; tries++) {
    try {
      return await navigate();
    } catch (error) {
      if (tries === 100 || !error.message.includes('Not attached to an active page')) throw error;
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
}

/** Reloads with each `key=value` set in the query. */
export async function reloadWith(page, params, options) {
  const url = new URL(page.url());
  for (const param of params) url.searchParams.set(...param.split(/=(.*)/s, 2));
  await (url.href === page.url() ? retryIfRefused(() => page.reload(options)) : page.goto(url.href, options));
}

/** Playwright's history begins with an empty page, and its end is no error. */
export async function moveInHistory(page, move, options) {
  const before = page.url();
  const response = await retryIfRefused(() => page[move](options));
  expect(
    page.url() !== 'about:blank' && (response !== null || page.url() !== before),
    'there should be a page to go to',
  ).toBe(true);
}

/** The field that an element stands for, with its kind and what it holds. */
export async function fieldOf(element) {
  const inner = element
    .locator('input:not([type=hidden]),textarea,select,[contenteditable=true]')
    .filter({ visible: true });
  const isField = await element.evaluate((it) => it.matches('input,textarea,select,label,[role],[contenteditable]'));
  const field = isField || (await inner.count()) !== 1 ? element : inner;
  const read = () =>
    field.evaluate((node) => {
      const it = node.control ?? node;
      const role = it.getAttribute('role');
      const kinds = {
        list: it.matches('select,[role=listbox],[role=combobox]:is(:not(input),[readonly])'),
        toggle: it.matches('[type=checkbox],[type=radio],[aria-checked]'),
        editor: Boolean(it.editContext || it.closest('.CodeMirror,.monaco-editor,.ace_editor,.xterm')),
        segments: (role === 'spinbutton' && it.isContentEditable) || role === 'group',
        slider: role === 'slider' && !it.matches('input'),
      };
      return {
        kind: Object.keys(kinds).find((kind) => kinds[kind]),
        held: it.value ?? it.ariaValueNow ?? it.innerText,
      };
    });
  return { field, read, ...(await read()) };
}

/** Letters and digits alone, so that a mask's formatting makes no difference. */
export function gist(text) {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** Fills a field of any kind, and reads it back. */
export async function fill(element, value, options) {
  const { field, kind, read } = await fieldOf(element);
  const { keyboard } = field.page();
  if (kind === 'list') return select(field, [value], options);
  if (kind === 'toggle') return setChecked(field, /^(true|on|yes|1)$/i.test(value), options);
  if (kind === 'editor')
    return field
      .press('ControlOrMeta+a')
      .then(() => (value ? keyboard.insertText(value) : keyboard.press('Backspace')));
  if (kind === 'segments') {
    const inner = await field.getByRole('spinbutton').all();
    const parts = value.match(/\d+|\p{L}+/gu);
    for (const [at, segment] of (inner.length > 0 ? inner : [field]).entries()) {
      const named = ['year', 'month', 'day'].indexOf((await segment.getAttribute('aria-label'))?.toLowerCase());
      const part = parts[/^\d{4}-/.test(value) && named >= 0 ? named : at];
      await segment.selectText();
      await segment.pressSequentially(part);
      await expect(segment).toContainText(part);
    }
    return;
  }
  if (kind === 'slider') {
    const key = Number(value) > Number((await read()).held) ? 'ArrowRight' : 'ArrowLeft';
    for (
      let last, now = (await read()).held;
      now !== last && Number(now) !== Number(value);
      [last, now] = [now, (await read()).held]
    )
      await field.press(key);
  } else await field.fill(value, options);
  const { held } = await read();
  const isAmount = /^-?[\d.]+$/.test(value) && Number(held.replace(/[^\d.-]/g, '')) === Number(value);
  if (!isAmount)
    expect(gist(held.replace(value.startsWith('+') ? /^$/ : /^\+\d+\D/, '')), 'what the field holds').toBe(gist(value));
}

/** Types after what the field holds, and fails if it drops keys. */
export async function type(element, text, options) {
  const { field, kind, held, read } = await fieldOf(element);
  const hadFocus = await field.evaluate((it) => it.matches(':focus-within'));
  if (!hadFocus && !kind && held && !held.includes('__')) await field.press('ControlOrMeta+End');
  await field.pressSequentially(text, options);
  const isJudged = !kind && !/[\n\t]/.test(text) && gist(text) && (await field.evaluate((it) => it.matches(':focus')));
  if (isJudged)
    expect(gist((await read()).held), 'what the field holds').toMatch(new RegExp([...gist(text)].join('.*'), 'u'));
}

/** Offers the page a paste, and otherwise inserts the text. */
export async function paste(element, text) {
  const { field, kind, read } = await fieldOf(element);
  if (!(await field.evaluate((it) => it.matches(':focus-within')))) await field.press('ControlOrMeta+End');
  const isLeft = await field.evaluate((it, data) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', data);
    return it.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }));
  }, text);
  // A terminal has read the paste by now, and would take inserted text for typing.
  const isTerminal = await field.evaluate((it) => it.closest('.xterm') !== null);
  if (isLeft && !isTerminal) await field.page().keyboard.insertText(text);
  if (isLeft && !kind) expect(gist((await read()).held), 'what the field holds').toContain(gist(text));
}

/** A box may be hidden behind its label, and a menu item may go when it is checked. */
export async function setChecked(element, wanted, options) {
  const state = () =>
    element.evaluateAll(
      ([it]) =>
        it &&
        ((it.control ?? it.closest('label')?.control ?? it).checked ?? it.closest('[role]').ariaChecked === 'true'),
    );
  if ((await state()) === wanted) return;
  const target = await element.evaluateHandle(
    (it) => [...(it.labels ?? [])].find((label) => label.checkVisibility()) ?? it,
  );
  await target.click(options);
  await expect.poll(async () => (await state()) ?? wanted, { timeout: 1000 }).toBe(wanted);
}

/** Chooses in a <select>, or in a list that a library draws. */
export async function select(element, wanted, { by, ...options } = {}) {
  const { field } = await fieldOf(element);
  if (await field.evaluate((it) => (it.control ?? it).matches('select'))) {
    const chosen = await field.selectOption(
      wanted.map((it) => (by ? { [by]: by === 'index' ? Number(it) : it } : it)),
      options,
    );
    const selected = ([it]) => it && [...(it.control ?? it).selectedOptions].map(({ value }) => value);
    return expect((await field.evaluateAll(selected)) ?? chosen).toEqual(chosen);
  }
  const page = field.page();
  for (const text of wanted) {
    if ((await field.getAttribute('aria-expanded')) === 'false') await field.click({ ...options, force: true });
    if (await field.evaluate((it) => it.matches('input:not([readonly],[aria-readonly=true])'))) await field.fill(text);
    const query =
      by === 'value'
        ? { selector: `[role=option][data-value=${JSON.stringify(text)}]` }
        : by === 'index'
          ? { role: 'option', nth: Number(text) }
          : { role: 'option', text, exact: true };
    await (await find(page, query, options)).click(options);
  }
  if ((await field.getAttribute('aria-expanded')) === 'true') await page.keyboard.press('Escape');
}

/** A form that does not pass its own validation is an error. */
export async function submit(element) {
  const wasValid = await element.evaluate((it) => {
    const form = it.form ?? it.closest('form');
    const isValid = form.noValidate || form.checkValidity();
    if (isValid)
      HTMLFormElement.prototype.requestSubmit.call(form, form.querySelector('[type=submit],button:not([type])'));
    return isValid;
  });
  expect(wasValid, 'the form should be valid').toBe(true);
}

/** To a file input, to what holds one, or to the chooser that a button opens. */
export async function upload(element, files) {
  const inner = element.locator('input[type=file]');
  if (await element.evaluate((it) => (it.control ?? it).type === 'file')) return element.setInputFiles(files);
  if ((await inner.count()) > 0) return inner.first().setInputFiles(files);
  const [chooser] = await Promise.all([element.page().waitForEvent('filechooser'), element.click()]);
  await chooser.setFiles(files);
}

/** Fails if the element does not take the focus. */
export async function focus(element) {
  await element.focus();
  expect(await element.evaluate((it) => it.matches(':focus-within'))).toBe(true);
}

/** `to` is an element or a point. Returns the point. */
export async function moveMouse(page, to, offset, steps = 12) {
  await to.scrollIntoViewIfNeeded?.();
  const { x, y, width = 0, height = 0 } = (await to.boundingBox?.()) ?? to;
  const point = { x: x + (offset?.x ?? width / 2), y: y + (offset?.y ?? height / 2) };
  await page.mouse.move(point.x, point.y, { steps });
  return point;
}

/** Fails if nothing in the page has moved. */
export async function drag(element, { to, by }, offset) {
  const page = element.page();
  const layout = () =>
    page.evaluate(
      () =>
        document.title +
        [...document.querySelectorAll('body *')].map((it) => [
          it.offsetLeft,
          it.offsetTop,
          it.style?.transform,
          it.firstChild?.data,
        ]),
    );
  const from = await moveMouse(page, element, offset, 1);
  const before = await layout();
  await page.mouse.down();
  await page.mouse.move(from.x + 4, from.y - 4, { steps: 2 });
  const end = await moveMouse(page, to ?? { x: from.x + by.x, y: from.y + by.y });
  // Sortable lists ignore the pointer while their items make room.
  for (let times = 0; times < 4; times++) await page.waitForTimeout(50).then(() => page.mouse.move(end.x, end.y));
  await page.mouse.up();
  if ((await page.locator('canvas').count()) === 0)
    await expect.poll(layout, { message: 'the drag should move something', timeout: 1000 }).not.toBe(before);
}
