/** Each command that can be exported, with the inputs that its export honours. Any other input stops the export. */

import { readTarget } from '../../../native-host/shared/command/target.ts';
import { parseDuration } from '../../../native-host/shared/text/duration.ts';
import { Pattern } from '../../../native-host/shared/text/pattern.ts';
import { readTextFile } from '../../host-client/files.ts';
import { literal, scriptLiteral, textOf } from './literals.ts';

type Input = Record<string, unknown>;

interface Export {
  inputs: string[];
  /** The statements, without their `await`. */
  code(input: Input, base: string | undefined): string | string[];
}

export class NotExportable extends Error {}

const NAMING = ['target', 'selector', 'xpath', 'testid', 'name', 'label', 'role', 'text'];
export const ELEMENT = [...NAMING, 'exact', 'nth', 'iframe'];
const SCRIPT = ['js', 'file', 'arg'];
/** These change what a command prints, and not its verdict. */
export const IGNORED = ['diff', 'next', 'showValues'];

const pick = (input: Input, keys: string[]): Input => Object.fromEntries(keys.map((key) => [key, input[key]]));
const namesElement = (input: Input): boolean => NAMING.some((key) => input[key] !== undefined);
const ms = (given: unknown): number | undefined => (given === undefined ? undefined : parseDuration(given as string));
const waitOf = ({ wait, timeout }: Input): number | undefined =>
  wait === undefined ? ms(timeout) : Math.min(ms(wait) as number, ms(timeout ?? wait) as number);
const timeoutOf = (input: Input): Input => ({ timeout: waitOf(input) });
const pointOf = (given: unknown): { x: number; y: number } | undefined => {
  const [x = 0, y = 0] = String(given).split(',').map(Number);
  return given === undefined ? undefined : { x, y };
};
const options = (given: Input): string => literal(given).replace(/^\{\}$/, '');
const args = (...given: string[]): string => given.filter(Boolean).join(', ');

function queryOf(input: Input): Input {
  if (input.role === 'clickable') throw new NotExportable('the role "clickable" is Tabwire\'s own');
  const { ref, ...reading } = input.target === undefined ? {} : readTarget(plain(input.target));
  if (ref) throw new NotExportable('a ref means nothing on the next visit');
  const target = reading.text === undefined ? reading : { target: { ...reading, isLabel: input.isField } };
  return {
    ...pick(input, ELEMENT),
    target: undefined,
    ...target,
    nth: input.nth === undefined ? undefined : Number(input.nth),
  };
}

const find = (input: Input): string =>
  `await find(${args('page', literal(queryOf(input)), options(timeoutOf(input)))})`;
const frameOf = ({ iframe }: Input): string =>
  iframe === undefined ? 'page' : `(await findFrame(page, ${literal(iframe)}))`;

const KEY_NAMES: Record<string, string> = {
  ...{ ctrl: 'Control', cmd: 'Meta', command: 'Meta', option: 'Alt', esc: 'Escape', return: 'Enter', del: 'Delete' },
  ...{ up: 'ArrowUp', down: 'ArrowDown', left: 'ArrowLeft', right: 'ArrowRight', controlormeta: 'ControlOrMeta' },
  ...{ pageup: 'PageUp', pagedown: 'PageDown' },
};

function keysIn(list: unknown): string[] {
  const names = list === undefined ? [] : String(list).split(/[,+](?!$)/);
  const named = (name: string): string =>
    name
      .replace(/^arrow(.)/i, (_, first) => `Arrow${first.toUpperCase()}`)
      .replace(/^.(?=.)/, (first) => first.toUpperCase());
  return names.map((name) =>
    Object.hasOwn(KEY_NAMES, name.toLowerCase()) ? (KEY_NAMES[name.toLowerCase()] as string) : named(name),
  );
}

function chordOf({ key, modifiers }: Input): string {
  const keys = [...keysIn(modifiers), ...(String(key).length === 1 ? [String(key)] : keysIn(key))];
  // Playwright applies Shift to a key's code, and not to its character.
  const shifted = keys.map((name) =>
    keys.includes('Shift')
      ? name.replace(/^\d$/, 'Digit$&').replace(/^[a-z]$/, (letter) => `Key${letter.toUpperCase()}`)
      : name,
  );
  return literal(shifted.join('+'));
}

/** With `orArgs`, the script is always one expression. */
function scriptOf({ js, file, arg }: Input, orArgs?: object): string {
  const pairs =
    arg === undefined ? undefined : [arg].flat().map((pair) => /^([^=]*)=?(.*)$/s.exec(plain(pair))?.slice(1) ?? []);
  return scriptLiteral(js ?? readTextFile(plain(file)), pairs ? Object.fromEntries(pairs) : orArgs);
}

function plain(value: unknown): string {
  if (typeof value === 'object') throw new NotExportable('a variable stands where the test needs the value itself');
  return String(value);
}

const hasScript = ({ js, file }: Input): boolean => (js ?? file) !== undefined;
const patternOf = (given: unknown): string | undefined => {
  if (given === undefined) return undefined;
  const { source, flags } = Pattern.loose(textOf(given)).regex;
  return `new RegExp(${literal(source)}, ${literal(flags)})`;
};

/** All of a check's conditions, as one argument. */
function conditionsOf(input: Input): string {
  const parts = {
    url: patternOf(input.url),
    title: patternOf(input.title),
    element: namesElement(input) ? literal(queryOf(input)) : undefined,
    script: hasScript(input) ? scriptOf(input) : undefined,
    iframe: input.iframe === undefined ? undefined : literal(input.iframe),
    ...Object.fromEntries(['gone', 'load', 'idle', 'stable'].map((key) => [key, input[key] ? 'true' : undefined])),
  };
  return `{ ${Object.entries(parts)
    .flatMap(([key, code]) => (code ? `${key}: ${code}` : []))
    .join(', ')} }`;
}

/** An action on an element, which may be followed by a wait for quiet. */
function action(inputs: string[], code: (input: Input, element: string) => string | string[]): Export {
  return {
    inputs: [...ELEMENT, 'timeout', 'settle', ...inputs],
    code: (input) =>
      [code(input, find(input)), input.settle === undefined ? [] : `networkQuiet(page, ${ms(input.settle)})`].flat(),
  };
}

const actOptions = (input: Input, more: Input = {}): string =>
  options({ ...more, force: input.force, ...timeoutOf(input) });
const navigation = (input: Input): string => options({ waitUntil: input.waitUntil, ...timeoutOf(input) });
const holding = (modifiers: unknown, statement: string): string[] => [
  ...keysIn(modifiers).map((key) => `page.keyboard.down(${literal(key)})`),
  statement,
  ...keysIn(modifiers).map((key) => `page.keyboard.up(${literal(key)})`),
];

function atViewport(input: Input): { x: number; y: number } {
  if (input.iframe !== undefined) throw new NotExportable('a position in a frame has no element to go by');
  return pointOf(input.pos) ?? { x: 0, y: 0 };
}

function destinationOf({ to, iframe }: Input): string {
  return /^-?[\d.]+, ?-?[\d.]+$/.test(String(to))
    ? literal(pointOf(to))
    : `await find(page, ${literal(queryOf({ target: to, iframe }))})`;
}

export const EXPORTS: Record<string, Export> = {
  goto: {
    inputs: ['url', 'waitUntil', 'timeout'],
    code(input, base) {
      const url = textOf(input.url);
      const isWhole = /^(\w+:\/\/|about:)/.test(url);
      if (!isWhole && !url.startsWith('/')) throw new NotExportable('its address is neither a whole URL nor a path');
      const address = isWhole
        ? literal(input.url)
        : `new URL(${literal(input.url)}, ${base ? literal(base) : 'page.url()'}).href`;
      return `page.goto(${args(address, navigation(input))})`;
    },
  },
  reload: {
    inputs: ['param', 'waitUntil', 'timeout'],
    code: (input) =>
      input.param === undefined
        ? `retryIfRefused(() => page.reload(${navigation(input)}))`
        : `reloadWith(${args('page', literal([input.param].flat()), navigation(input))})`,
  },
  back: {
    inputs: ['waitUntil', 'timeout'],
    code: (input) => `moveInHistory(${args("page, 'goBack'", navigation(input))})`,
  },
  forward: {
    inputs: ['waitUntil', 'timeout'],
    code: (input) => `moveInHistory(${args("page, 'goForward'", navigation(input))})`,
  },
  click: action(['force', 'button', 'double', 'count', 'hold', 'modifiers', 'pos', 'wait'], (input, element) => {
    const clickCount = input.count === undefined ? (input.double ? 2 : undefined) : Number(input.count);
    const click = { button: input.button, clickCount, delay: ms(input.hold) };
    if (namesElement(input))
      return `(${element}).click(${actOptions(input, { ...click, modifiers: input.modifiers && keysIn(input.modifiers), position: pointOf(input.pos) })})`;
    const { x, y } = atViewport(input);
    return holding(input.modifiers, `page.mouse.click(${args(`${x}, ${y}`, options(click))})`);
  }),
  dblclick: action(['force', 'modifiers', 'pos'], (input) =>
    (EXPORTS.click as Export).code({ ...input, double: true, settle: undefined }, undefined),
  ),
  hover: action(['force', 'pos'], (input, element) =>
    namesElement(input)
      ? `(${element}).hover(${actOptions(input, { position: pointOf(input.pos) })})`
      : `page.mouse.move(${Object.values(atViewport(input)).join(', ')})`,
  ),
  fill: action(['force', 'value', 'valueFile', 'wait'], (input, element) => {
    const value = input.value ?? readTextFile(plain(input.valueFile)).replace(/\r?\n$/, '');
    return `fill(${args(element, literal(value), actOptions(input))})`;
  }),
  type: action(
    ['value', 'delay'],
    (input, element) =>
      `type(${args(namesElement(input) ? element : `${frameOf(input)}.locator(':focus').last()`, literal(input.value), options({ delay: ms(input.delay) }))})`,
  ),
  paste: action(
    ['value'],
    (input, element) =>
      `paste(${namesElement(input) ? element : `${frameOf(input)}.locator(':focus').last()`}, ${literal(input.value)})`,
  ),
  keydown: action(['key', 'modifiers'], (input, element) =>
    namesElement(input) ? `(${element}).press(${chordOf(input)})` : `page.keyboard.press(${chordOf(input)})`,
  ),
  check: action(['force'], (input, element) => `setChecked(${args(element, 'true', actOptions(input))})`),
  uncheck: action(['force'], (input, element) => `setChecked(${args(element, 'false', actOptions(input))})`),
  select: action(
    ['force', 'value', 'by'],
    (input, element) => `select(${args(element, literal([input.value].flat()), actOptions(input, { by: input.by }))})`,
  ),
  submit: action([], (_, element) => `submit(${element})`),
  'dom set-file': action(['file'], (input, element) => `upload(${element}, ${literal([input.file].flat())})`),
  'dom focus': action([], (_, element) => `focus(${element})`),
  drag: action(
    ['to', 'by', 'pos'],
    (input, element) =>
      `drag(${args(element, input.by === undefined ? `{ to: ${destinationOf(input)} }` : literal({ by: pointOf(input.by) }), input.pos === undefined ? '' : literal(pointOf(input.pos)))})`,
  ),
  wheel: action(['by', 'pos', 'modifiers'], (input, element) => [
    namesElement(input)
      ? `(${element}).hover(${options({ position: pointOf(input.pos) })})`
      : input.pos === undefined
        ? 'page.mouse.move(page.viewportSize().width / 2, page.viewportSize().height / 2)'
        : `page.mouse.move(${Object.values(atViewport(input)).join(', ')})`,
    ...holding(input.modifiers, `page.mouse.wheel(${Object.values(pointOf(input.by) ?? {}).join(', ')})`),
  ]),
  'key down': { inputs: ['key', 'timeout'], code: (input) => `page.keyboard.down(${chordOf(input)})` },
  'key up': { inputs: ['key', 'timeout'], code: (input) => `page.keyboard.up(${chordOf(input)})` },
  'mouse down': { inputs: ['button', 'timeout'], code: ({ button }) => `page.mouse.down(${options({ button })})` },
  'mouse up': { inputs: ['timeout'], code: () => 'page.mouse.up()' },
  'mouse move': action(
    ['to', 'pos'],
    (input, element) =>
      `moveMouse(${args('page', namesElement(input) ? element : destinationOf(input), input.pos === undefined ? '' : literal(pointOf(input.pos)))})`,
  ),
  eval: {
    inputs: [...SCRIPT, ...ELEMENT, 'timeout'],
    code: (input) =>
      namesElement(input)
        ? `(${find(input)}).evaluate((el, script) => new Function('el', 'return ' + script)(el), ${scriptOf(input, {})})`
        : `${frameOf(input)}.evaluate(${scriptOf(input)})`,
  },
  exists: {
    inputs: [...ELEMENT, 'timeout'],
    code: (input) => `expect(await matches(page, ${literal(queryOf(input))})).not.toHaveLength(0)`,
  },
  visible: { inputs: [...ELEMENT, 'timeout'], code: (input) => `check(page, ${conditionsOf(input)}, { once: true })` },
  assert: {
    inputs: [...ELEMENT, ...SCRIPT, 'expected', 'once', 'url', 'title', 'gone', 'timeout'],
    code(input) {
      if (!hasScript(input))
        return `check(${args('page', conditionsOf(input), options({ once: input.once, ...timeoutOf(input) }))})`;
      if (namesElement(input) || (input.url ?? input.title) !== undefined)
        throw new NotExportable('it has both a script and flags');
      const result = `await ${frameOf(input)}.evaluate(${scriptOf(input)})`;
      return input.expected === undefined
        ? `expect(${result}).toBeTruthy()`
        : `expectValue(${result}, ${literal(input.expected)})`;
    },
  },
  'eval-until': {
    inputs: [...ELEMENT, ...SCRIPT, 'load', 'idle', 'stable', 'interval', 'url', 'title', 'gone', 'timeout'],
    code: (input) =>
      `check(page, ${conditionsOf(input)}, ${literal({ timeout: ms(input.timeout) ?? 30_000, interval: ms(input.interval) })})`,
  },
  sleep: { inputs: ['duration'], code: ({ duration }) => `page.waitForTimeout(${ms(plain(duration))})` },
};
