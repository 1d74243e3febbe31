import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { badInput } from '../shared/protocol/errors.ts';
import { HeldInput } from './held-input.ts';
import { type Key, keyNamed, MODIFIER_BITS, modifierBits } from './key-layout.ts';
import { macEditingCommands } from './mac-editing-commands.ts';

type KeyEvent = Protocol.Input.DispatchKeyEventRequest;

/** Whether the browser runs on macOS. Behind a remote endpoint, the host's own platform says nothing of that. */
export function isOnMac(call: TabCall): boolean {
  return call.host.transport?.onMac ?? process.platform === 'darwin';
}

export interface Chord {
  key: Key;
  held: Key[];
}

export function parseModifiers(list: string | undefined, onMac: boolean): Key[] {
  return (list ?? '')
    .split(/[,+]/)
    .filter(Boolean)
    .map((name) => {
      const key = keyNamed(name.trim(), onMac);
      if (key.key in MODIFIER_BITS) return key;
      throw badInput(`${JSON.stringify(name)} is not a modifier`, 'use Alt, Control, Meta or Shift');
    });
}

export function parseChord(chord: string, onMac: boolean, modifiers?: string): Chord {
  const [, before = '', name = ''] = /^((?:[^+]+\+)*)(.+)$/s.exec(chord) ?? [];
  const key = keyNamed(name, onMac);
  const named = [...parseModifiers(before, onMac), ...parseModifiers(modifiers, onMac)];
  // A capital needs Shift, but Control+A is how people write Control+a.
  const held = named.length === 0 && key.needsShift ? [keyNamed('Shift', onMac)] : named;
  return { key, held: held.filter(({ code }, at) => held.findIndex((other) => other.code === code) === at) };
}

/** `held` are the keys that are down after the event. */
export function keyEvent(direction: 'down' | 'up', given: Key, held: Key[], onMac: boolean): KeyEvent {
  const modifiers = modifierBits(held);
  const key = modifiers & (MODIFIER_BITS.Shift as number) ? (given.shifted ?? given.key) : given.key;
  const { code, keyCode, location } = given;
  const event = {
    key,
    code,
    windowsVirtualKeyCode: keyCode,
    modifiers,
    ...(location === 3 ? { isKeypad: true } : { location }),
  };
  if (direction === 'up') return { type: 'keyUp', ...event };
  const types = (modifiers & ~(MODIFIER_BITS.Shift as number)) === 0 && (key === 'Enter' || [...key].length === 1);
  const commands = onMac ? macEditingCommands(code, modifiers) : undefined;
  return types
    ? { type: 'keyDown', ...event, text: key === 'Enter' ? '\r' : key }
    : { type: 'rawKeyDown', ...event, commands };
}

/** Sends the keys down, what `during` sends, and the keys up, all together: Chrome keeps their order. */
export async function holding(
  call: TabCall,
  keys: Key[],
  during: (modifiers: number) => Promise<unknown>[],
): Promise<void> {
  const onMac = isOnMac(call);
  const already = call.watcher.part(HeldInput).keys;
  const fresh = keys.filter(({ key }) => !(key in MODIFIER_BITS && already.some((other) => other.key === key)));
  const send = (event: KeyEvent): Promise<unknown> => call.send('Input.dispatchKeyEvent', event);
  await Promise.all([
    ...fresh.map((key, at) => send(keyEvent('down', key, [...already, ...fresh.slice(0, at + 1)], onMac))),
    ...during(modifierBits([...already, ...fresh])),
    ...fresh
      .map((key, at) => keyEvent('up', key, [...already, ...fresh.slice(0, at)], onMac))
      .reverse()
      .map(send),
  ]);
}

export function press(call: TabCall, chord: Chord | string): Promise<void> {
  const { key, held } = typeof chord === 'string' ? parseChord(chord, isOnMac(call)) : chord;
  return holding(call, [...held, key], () => []);
}

/** Leaves the key down, or lets it go. */
export async function setKey(call: TabCall, direction: 'down' | 'up', key: Key): Promise<void> {
  const held = call.watcher.part(HeldInput);
  const autoRepeat = direction === 'down' && held.keys.some(({ code }) => code === key.code);
  held.keys = [...held.keys.filter(({ code }) => code !== key.code), ...(direction === 'down' ? [key] : [])];
  held.touch();
  await call.send('Input.dispatchKeyEvent', { ...keyEvent(direction, key, held.keys, isOnMac(call)), autoRepeat });
}

/** `onKey` is asked before each one, and returns whether to go on. */
export async function typeKeys(
  call: TabCall,
  keys: string[],
  onKey: () => Promise<boolean> = async () => true,
  delayMs = 0,
): Promise<void> {
  for (const key of keys) {
    if (!(await onKey())) return;
    if (key.length === 1) await press(call, key);
    else await call.send('Input.insertText', { text: key });
    if (delayMs > 0) await call.untimed(call.sleep(delayMs));
  }
}

export function keysOf(text: string): string[] {
  return [...new Intl.Segmenter().segment(text.replaceAll('\r\n', '\n'))].map(({ segment }) => segment);
}
