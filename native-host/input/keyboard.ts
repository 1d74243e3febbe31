import type { TabCall } from '../call/tab-call.ts';
import { badInput } from '../shared/protocol/errors.ts';
import { suggest } from '../shared/text/nearest.ts';

const MODIFIER_BITS: Record<string, number> = { Alt: 1, Control: 2, Meta: 4, Shift: 8 };
const KEY_CODES: Record<string, number> = {
  ...{
    Backspace: 8,
    Tab: 9,
    Enter: 13,
    Shift: 16,
    Control: 17,
    Alt: 18,
    Pause: 19,
    CapsLock: 20,
    Escape: 27,
    PageUp: 33,
    PageDown: 34,
  },
  ...{
    End: 35,
    Home: 36,
    ArrowLeft: 37,
    ArrowUp: 38,
    ArrowRight: 39,
    ArrowDown: 40,
    Insert: 45,
    Delete: 46,
    Meta: 91,
    ContextMenu: 93,
  },
  ...Object.fromEntries(Array.from({ length: 12 }, (_, at) => [`F${at + 1}`, 112 + at])),
};
const ALIASES: Record<string, string> = {
  ...{
    ctrl: 'Control',
    cmd: 'Meta',
    command: 'Meta',
    option: 'Alt',
    esc: 'Escape',
    return: 'Enter',
    del: 'Delete',
    space: ' ',
  },
  ...{ up: 'ArrowUp', down: 'ArrowDown', left: 'ArrowLeft', right: 'ArrowRight', '\n': 'Enter', '\t': 'Tab' },
  controlormeta: process.platform === 'darwin' ? 'Meta' : 'Control',
};
/** The US layout: characters without and with Shift, and their key. */
const PUNCTUATION: [characters: string, code: string, keyCode: number][] = [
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
  ...[...')!@#$%^&*('].map((shifted, digit): [string, string, number] => [
    `${digit}${shifted}`,
    `Digit${digit}`,
    48 + digit,
  ]),
];
/** On macOS the system, not the page, turns these shortcuts into editing commands. */
const MAC_COMMANDS: Record<string, string> = { a: 'selectAll', c: 'copy', v: 'paste', x: 'cut', z: 'undo' };

export interface Chord {
  key: string;
  held: string[];
}

function keyNamed(name: string): string {
  const lower = name.toLowerCase();
  const known = Object.hasOwn(ALIASES, lower)
    ? ALIASES[lower]
    : Object.keys(KEY_CODES).find((key) => key.toLowerCase() === lower);
  if (known !== undefined || [...name].length === 1) return known ?? name;
  throw badInput(`there is no key ${JSON.stringify(name)}`, suggest(name, [...Object.keys(KEY_CODES), 'Space']));
}

export function parseModifiers(list = ''): string[] {
  return list
    .split(/[,+]/)
    .filter(Boolean)
    .map((name) => {
      const key = keyNamed(name.trim());
      if (key in MODIFIER_BITS) return key;
      throw badInput(`${JSON.stringify(name)} is not a modifier`, 'use Alt, Control, Meta or Shift');
    });
}

export function parseChord(chord: string, modifiers?: string): Chord {
  const [, held = '', key = ''] = /^((?:[^+]+\+)*)(.+)$/s.exec(chord) ?? [];
  return { key: keyNamed(key), held: [...new Set([...parseModifiers(held), ...parseModifiers(modifiers)])] };
}

export function modifierBits(held: string[]): number {
  return held.reduce((bits, key) => bits | (MODIFIER_BITS[key] ?? 0), 0);
}

function identify(key: string): { key: string; code: string; windowsVirtualKeyCode: number } {
  if (key in KEY_CODES)
    return { key, code: key in MODIFIER_BITS ? `${key}Left` : key, windowsVirtualKeyCode: KEY_CODES[key] as number };
  if (/^[a-z]$/i.test(key))
    return { key, code: `Key${key.toUpperCase()}`, windowsVirtualKeyCode: key.toUpperCase().charCodeAt(0) };
  const [, code = '', windowsVirtualKeyCode = 0] = PUNCTUATION.find(([characters]) => characters.includes(key)) ?? [];
  return { key, code, windowsVirtualKeyCode };
}

export async function press(call: TabCall, { key: given, held }: Chord): Promise<void> {
  const modifiers = modifierBits(held);
  const key = held.includes('Shift') && /^[a-z]$/.test(given) ? given.toUpperCase() : given;
  const types = !held.some((name) => name !== 'Shift') && (key === 'Enter' || !(key in KEY_CODES));
  const text = types ? (key === 'Enter' ? '\r' : key) : undefined;
  const commands =
    process.platform === 'darwin' && held.join() === 'Meta' ? [MAC_COMMANDS[key] ?? []].flat() : undefined;
  const events = [
    ...held.map((name, at) => ({
      type: 'rawKeyDown' as const,
      ...identify(name),
      modifiers: modifierBits(held.slice(0, at + 1)),
    })),
    { type: text ? ('keyDown' as const) : ('rawKeyDown' as const), ...identify(key), text, modifiers, commands },
    { type: 'keyUp' as const, ...identify(key), modifiers },
    ...held
      .map((name, at) => ({ type: 'keyUp' as const, ...identify(name), modifiers: modifierBits(held.slice(0, at)) }))
      .reverse(),
  ];
  await Promise.all(events.map((event) => call.send('Input.dispatchKeyEvent', event)));
}

/** `onKey` is asked before each one, and returns whether to go on. */
export async function typeKeys(
  call: TabCall,
  keys: string[],
  onKey: () => Promise<boolean>,
  delayMs = 0,
): Promise<void> {
  for (const key of keys) {
    if (!(await onKey())) return;
    if (key.length === 1) await press(call, { key: keyNamed(key), held: [] });
    else await call.send('Input.insertText', { text: key });
    if (delayMs > 0) await call.untimed(call.sleep(delayMs));
  }
}

export function keysOf(text: string): string[] {
  return [...new Intl.Segmenter().segment(text.replaceAll('\r\n', '\n'))].map(({ segment }) => segment);
}
