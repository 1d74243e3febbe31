import { type Program, parse } from 'acorn';

export interface PreparedScript {
  expression: string;
  /** Whether the script's value has already gone through the serialiser. */
  serialised: boolean;
}

function parsed(source: string, allowReturnOutsideFunction: boolean): Program | undefined {
  try {
    return parse(source, { ecmaVersion: 'latest', allowAwaitOutsideFunction: true, allowReturnOutsideFunction });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return undefined;
  }
}

/** Whether it runs as it is, which a module or TypeScript does not. */
export const isScript = (source: string): boolean => parsed(source, true) !== undefined;

/** Applies the forms that people expect a console to take: an object literal, and a top-level `return`. */
function understand(source: string): [source: string, program: Program | undefined] {
  const asObject = /^\s*\{/.test(source) && source.trimEnd().endsWith('}') ? `(${source})` : undefined;
  for (const candidate of asObject ? [asObject, source] : [source]) {
    const program = parsed(candidate, false);
    if (program) return [candidate, program];
  }
  // Anything else goes to Chrome as it is, for Chrome's own syntax error.
  if (!parsed(source, true)) return [source, undefined];
  const asFunction = `(async () => {${source}\n})()`;
  return [asFunction, parsed(asFunction, false)];
}

/**
 * Makes a script hand its last expression, awaited, to `serialiser` in the same round trip. Line numbers are kept.
 * `args` is visible only to the script and to `setup`, which runs before it in the same scope. So is `el`, which is
 * taken from the global named `elementKey`.
 */
export function prepareScript(
  original: string,
  serialiser: string,
  args?: Record<string, string>,
  setup?: string,
  elementKey?: string,
): PreparedScript {
  const [source, program] = understand(original.replace(/^#!/, '//'));
  const last = program?.body.findLast(({ type }) => type !== 'EmptyStatement');
  let expression = source;
  if (last?.type === 'ExpressionStatement') {
    const value = source.slice(last.start, last.end).replace(/;$/, '');
    expression = `${source.slice(0, last.start)};({v:await(${value}\n),f(){return ${serialiser}(this.v)}}).f()`;
  }
  if (setup !== undefined) expression = `${setup.replace(/^#!/, '//')}\n;${expression}`;
  if (args) expression = `{const args=${JSON.stringify(args)};{${expression}\n}}`;
  if (elementKey) expression = `{const el=this.${elementKey};void delete this.${elementKey};{${expression}\n}}`;
  return { expression, serialised: last?.type === 'ExpressionStatement' };
}
