/** Parsing a large bundle takes seconds, so it has a thread of its own, whose memory goes with it. */
import { parentPort, workerData } from 'node:worker_threads';
import { type Node, parse } from 'acorn';

export interface Literal {
  value: string;
  line: number;
}

export interface Tasks {
  pretty(text: string, url: string): Promise<string>;
  literals(text: string): Promise<Literal[]>;
}

function* nodesOf(root: Node): Generator<Node> {
  for (const stack: unknown[] = [root]; stack.length > 0; ) {
    const node = stack.pop();
    if (typeof node !== 'object' || node === null) continue;
    if ('type' in node) yield node as Node;
    for (const [key, child] of Object.entries(node).reverse()) if (key !== 'loc') stack.push(child);
  }
}

const tasks: Tasks = {
  async pretty(text, url) {
    const { format } = await import('prettier/standalone');
    const plugins = await Promise.all([
      import('prettier/plugins/babel'),
      import('prettier/plugins/estree'),
      import('prettier/plugins/postcss'),
    ]);
    const parser = /^inline-css:|\.(s?css|less)($|\?)/.test(url)
      ? 'css'
      : /\.tsx?($|\?)/.test(url)
        ? 'babel-ts'
        : 'babel';
    return format(text, { parser, plugins: plugins as never });
  },
  async literals(text) {
    const options = {
      ecmaVersion: 'latest',
      locations: true,
      allowImportExportEverywhere: true,
      allowAwaitOutsideFunction: true,
    } as const;
    return [...nodesOf(parse(text, options))].flatMap((node) => {
      const { value } = node as { value?: string | { cooked?: string } };
      const content =
        node.type === 'TemplateElement' ? (value as { cooked?: string }).cooked : node.type === 'Literal' && value;
      return typeof content === 'string' && content.trim() ? { value: content, line: node.loc?.start.line ?? 0 } : [];
    });
  },
};

async function answer({ task, files }: { task: keyof Tasks; files: { text: string; url: string }[] }): Promise<void> {
  const results = [];
  // A file that does not parse, or is nested too deeply to, has no result.
  const skip = (error: unknown): Promise<never> | undefined =>
    error instanceof SyntaxError || error instanceof RangeError ? undefined : Promise.reject(error);
  for (const { text, url } of files) results.push(await tasks[task](text, url).catch(skip));
  parentPort?.postMessage(results);
}

void answer(workerData);
