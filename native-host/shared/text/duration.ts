import { badInput } from '../protocol/errors.ts';

const UNIT_MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 } as const;

/** `setTimeout` fires at once for anything longer. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function parseDuration(value: string | number): number {
  const match = /^(\d+(?:\.\d+)?|\.\d+)\s*(ms|s|m|h|d)?$/.exec(String(value).trim());
  if (!match) {
    throw badInput(`${JSON.stringify(value)} is not a duration`, 'write 500ms, 3s, 10m or 1h; a bare number is ms');
  }
  return Math.round(Number(match[1]) * UNIT_MS[(match[2] ?? 'ms') as keyof typeof UNIT_MS]);
}

export function formatDuration(ms: number): string {
  const unit = (['d', 'h', 'm', 's'] as const).find((name) => ms >= UNIT_MS[name]);
  return unit ? `${Number((ms / UNIT_MS[unit]).toFixed(1))}${unit}` : `${Math.round(ms)}ms`;
}
