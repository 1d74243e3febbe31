/** The keys of a US keyboard. */
import { badInput } from '../shared/protocol/errors.ts';
import { suggest } from '../shared/text/nearest.ts';

export interface Key {
  key: string;
  code: string;
  keyCode: number;
  /** What it is with Shift. */
  shifted?: string;
  /** 1 is left, 2 is right and 3 is the number pad. */
  location?: number;
  /** It was named by the character that it makes with Shift. */
  needsShift?: boolean;
}

export const MODIFIER_BITS: Record<string, number> = { Alt: 1, Control: 2, Meta: 4, Shift: 8 };

const pairs = (text: string): [string, number][] =>
  text.split(/\s+/).map((pair) => [pair.split(':')[0] as string, Number(pair.split(':')[1])]);

const CHARACTERS: [characters: string, code: string, keyCode: number][] = [
  ['  ', 'Space', 32],
  [';:', 'Semicolon', 186],
  ['=+', 'Equal', 187],
  [',<', 'Comma', 188],
  ['-_', 'Minus', 189],
  ['.>', 'Period', 190],
  ['/?', 'Slash', 191],
  ['`~', 'Backquote', 192],
  ['[{', 'BracketLeft', 219],
  ['\\|', 'Backslash', 220],
  [']}', 'BracketRight', 221],
  ['\'"', 'Quote', 222],
];

const KEYS: Key[] = [
  ...pairs(`Backspace:8 Tab:9 Enter:13 Pause:19 CapsLock:20 Escape:27 PageUp:33 PageDown:34 End:35 Home:36 ArrowLeft:37
    ArrowUp:38 ArrowRight:39 ArrowDown:40 PrintScreen:44 Insert:45 Delete:46 ContextMenu:93 NumLock:144 ScrollLock:145`).map(
    ([key, keyCode]) => ({ key, code: key, keyCode }),
  ),
  ...Array.from({ length: 24 }, (_, at) => ({ key: `F${at + 1}`, code: `F${at + 1}`, keyCode: 112 + at })),
  ...pairs('Shift:16 Control:17 Alt:18 Meta:91').flatMap(([key, keyCode]) => [
    { key, code: `${key}Left`, keyCode, location: 1 },
    { key, code: `${key}Right`, keyCode: key === 'Meta' ? 92 : keyCode, location: 2 },
  ]),
  ...[...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].map((shifted) => ({
    key: shifted.toLowerCase(),
    shifted,
    code: `Key${shifted}`,
    keyCode: shifted.charCodeAt(0),
  })),
  ...[...')!@#$%^&*('].map((shifted, digit) => ({
    key: String(digit),
    shifted,
    code: `Digit${digit}`,
    keyCode: 48 + digit,
  })),
  ...CHARACTERS.map(([[key = '', shifted], code, keyCode]) => ({ key, shifted, code, keyCode })),
  ...[...'0123456789'].map((key, digit) => ({ key, code: `Numpad${key}`, keyCode: 96 + digit, location: 3 })),
  ...pairs('Multiply:106 Add:107 Subtract:109 Decimal:110 Divide:111 Enter:13').map(([name, keyCode], at) => ({
    key: '*+-./'[at] ?? name,
    code: `Numpad${name}`,
    keyCode,
    location: 3,
  })),
];

const ALIASES = new Map(
  Object.entries({
    ...{ ctrl: 'Control', cmd: 'Meta', command: 'Meta', option: 'Alt', esc: 'Escape', return: 'Enter', del: 'Delete' },
    ...{ up: 'ArrowUp', down: 'ArrowDown', left: 'ArrowLeft', right: 'ArrowRight', '\n': 'Enter', '\t': 'Tab' },
  }),
);

/** By a character, by a `key` such as Enter, or by a `code` such as Digit3. */
export function keyNamed(given: string, onMac: boolean): Key {
  if (given.toLowerCase() === 'controlormeta') return keyNamed(onMac ? 'Meta' : 'Control', onMac);
  const name = ALIASES.get(given.toLowerCase()) ?? given;
  if ([...name].length === 1) {
    const found = KEYS.find(({ key, shifted }) => key === name || shifted === name);
    return found ? { ...found, key: name, needsShift: found.key !== name } : { key: name, code: '', keyCode: 0 };
  }
  const found = KEYS.find(({ key, code }) => [key, code].some((it) => it.toLowerCase() === name.toLowerCase()));
  if (found) return found;
  const names = KEYS.flatMap(({ key, code }) => (key.length > 1 ? [key, code] : code));
  throw badInput(`there is no key ${JSON.stringify(given)}`, suggest(given, [...new Set(names)]));
}

export function modifierBits(held: Key[]): number {
  return held.reduce((bits, { key }) => bits | (MODIFIER_BITS[key] ?? 0), 0);
}
