/** A recording as a Playwright test. Every value goes in as a JSON literal, so page text stays text. */

import { isTemplate, type Placeholder, type RecordedStep } from '../../native-host/shared/protocol/recorded-step.ts';
import { globToRegex } from '../../native-host/shared/text/glob.ts';
import type { Recording } from './recording.ts';

function variable({ name, filter }: Placeholder): string {
  const value = `process.env.${name}`;
  return filter === 'urlencode'
    ? `encodeURIComponent(${value})`
    : filter
      ? `JSON.stringify(${value}).slice(1, -1)`
      : value;
}

function literal(value: unknown): string {
  if (isTemplate(value))
    return value.parts.map((part) => (typeof part === 'string' ? literal(part) : variable(part))).join(' + ');
  if (Array.isArray(value)) return `[${value.map(literal).join(',')}]`;
  // Editors and older parsers end a line at these, and terminals act on the controls.
  return JSON.stringify(value)?.replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** With a wildcard for each variable. */
function patternOf(value: unknown): string {
  return isTemplate(value)
    ? value.parts.map((part) => (typeof part === 'string' ? part : '*')).join('')
    : String(value);
}

const FRAME_HELPER = `  const frame = async (part) => {
    const find = () => page.frames().find((it) => it.parentFrame() && it.url().includes(part));
    await expect.poll(() => Boolean(find())).toBe(true);
    return find();
  };`;

function locatorOf({
  iframe,
  testid,
  role,
  text,
  label,
  name,
  selector,
  xpath,
  nth,
}: RecordedStep['input']): string | undefined {
  const scope = iframe ? `(await frame(${literal(iframe)}))` : 'page';
  const css = selector ?? (xpath && `xpath=${xpath}`) ?? (name && `[name=${literal(name)}]`);
  const base = [
    testid && `getByTestId(${literal(testid)})`,
    role && `getByRole(${literal(role)}${text ? `, { name: ${literal(text)}, exact: true }` : ''})`,
    label &&
      `getByLabel(${literal(label)}, { exact: true }).or(${scope}.getByPlaceholder(${literal(label)}, { exact: true }))`,
    css && `locator(${literal(css)}${text ? `, { hasText: ${literal(text)} }` : ''})`,
    text && `getByText(${literal(text)})`,
  ].find(Boolean);
  return base ? `${scope}.${base}${nth === undefined ? '' : `.nth(${Number(nth)})`}` : undefined;
}

function statementOf({ command, input }: RecordedStep, origin: string): string | undefined {
  const element = locatorOf(input);
  const value = literal(input.value);
  const address = (pattern: unknown): string => `new RegExp(${literal(globToRegex(patternOf(pattern)))})`;
  if (command === 'goto' && isTemplate(input.url))
    return `page.goto(${patternOf(input.url).startsWith('/') && URL.canParse(origin) ? `${literal(new URL(origin).origin)} + ` : ''}${literal(input.url)})`;
  if (command === 'goto')
    return `page.goto(${literal(URL.canParse(String(input.url), origin) ? new URL(String(input.url), origin).href : input.url)})`;
  if (/^(wait|eval-until|assert|visible)$/.test(command)) {
    if (input.url) return `expect(page).toHaveURL(${address(input.url)})`;
    return element
      ? `expect(${element}.first()).${input.gone ? 'toBeHidden' : 'toBeVisible'}()`
      : input.js
        ? `page.waitForFunction(${literal(input.js)})`
        : undefined;
  }
  const ofPage: Record<string, string> = {
    back: 'goBack()',
    forward: 'goForward()',
    reload: 'reload()',
    eval: `evaluate(${literal(input.js)})`,
    keydown: `keyboard.press(${literal(input.key)})`,
    type: `keyboard.type(${value})`,
  };
  if (!element) return ofPage[command] && `page.${ofPage[command]}`;
  const ofElement: Record<string, string> = {
    click: `${input.double ? 'dblclick' : 'click'}(${input.button ? `{ button: ${literal(input.button)} }` : ''})`,
    fill: `fill(${value})`,
    type: `pressSequentially(${value})`,
    select: `selectOption(${value})`,
    keydown: `press(${literal(input.key)})`,
    'dom set-file': `setInputFiles(${literal(input.file)})`,
    ...{ check: 'check()', uncheck: 'uncheck()', hover: 'hover()' },
  };
  return ofElement[command] && `${element}.${ofElement[command]}`;
}

export function toPlaywrightTest({ url = 'about:blank', steps, variableNames }: Recording): string {
  const body = [{ command: 'goto', input: { url } }, ...steps].flatMap((step: RecordedStep, at) => {
    if (step.command.startsWith('dialog')) return [];
    // Playwright must be told the answer before the dialog opens.
    const next = steps[at];
    const answer =
      next?.command.startsWith('dialog') &&
      `  page.once('dialog', (dialog) => dialog.${next.command.slice('dialog '.length)}(${literal(next.input.text) ?? ''}));`;
    const statement = statementOf(step, patternOf(url));
    return [
      answer || [],
      statement
        ? `  await ${statement};`
        : `  throw new Error(${literal(`write the step "${step.command}" by hand`)});`,
    ].flat();
  });
  const helper = steps.some(({ input }) => input.iframe) ? [FRAME_HELPER] : [];
  return [
    "import { expect, test } from '@playwright/test';",
    '',
    "test('recorded flow', async ({ page }) => {",
    ...variableNames.map(
      (name) => `  expect(process.env.${name} !== undefined, 'set ${name} in the environment').toBe(true);`,
    ),
    ...helper,
    ...body,
    '});',
    '',
  ].join('\n');
}
