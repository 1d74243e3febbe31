export function camelCase(name: string): string {
  return name.replace(/[- ]+(\w)/g, (_, letter: string) => letter.toUpperCase());
}

/** Programs may write a key as its flag, leave one null, and give `arg` as an object. */
export function normaliseKeys(input: object): Record<string, unknown> {
  const plain = (key: string, value: unknown): unknown => {
    if (typeof value !== 'object' || Array.isArray(value)) return value;
    return key === 'arg' || key === 'set'
      ? Object.entries(value as object).map((pair) => pair.join('='))
      : JSON.stringify(value);
  };
  return Object.fromEntries(
    Object.entries(input).flatMap(([key, value]) =>
      value === null || value === undefined ? [] : [[camelCase(key), plain(key, value)]],
    ),
  );
}
