/** Edits that turn one text into the other, where swapping two neighbours is one. */
function distance(a: string, b: string): number {
  const rows = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Number.POSITIVE_INFINITY;
      const replaced = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      (rows[i] as number[])[j] = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, replaced, swapped);
    }
  }
  return at(a.length, b.length);
}

/** The name that was most likely meant, if any is close. */
export function nearest(typed: string, names: Iterable<string>): string | undefined {
  const wanted = typed.slice(0, 80).toLowerCase();
  const scored = [...new Set(names)].map((name) => ({ name, edits: distance(wanted, name.toLowerCase()) }));
  scored.sort((a, b) => a.edits - b.edits);
  const close = scored.find(({ edits }) => edits <= Math.min(3, Math.max(1, Math.floor(wanted.length / 2.5))));
  return (close ?? scored.find(({ name }) => wanted.length > 2 && name.toLowerCase().startsWith(wanted)))?.name;
}

/** A hint that gives the nearest valid name, or else all of them. */
export function suggest(typed: string, names: string[]): string {
  const guess = nearest(typed, names);
  return guess ? `did you mean "${guess}"?` : `use one of: ${names.join(', ')}`;
}
