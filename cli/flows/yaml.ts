/** Parses a flow's YAML. What the parser would silently empty or cut is an error. */
import {
  Composer,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  type Pair,
  Parser,
  type Scalar,
} from 'yaml';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';

const QUOTE = 'put the value in quotes';

export function parseYaml(text: string, file: string): { contents: Node | null; lines: LineCounter } {
  const lines = new LineCounter();
  const fault = (offset: number | undefined, message: string, hint: string): TabwireError =>
    new TabwireError('bad_flow', `${file}:${lines.linePos(offset ?? 0).line}: ${message}`, hint);
  const tooLong = (offset: number | undefined): TabwireError =>
    fault(
      offset,
      `the flow is over the limit of ${LIMITS.flowTokens.toLocaleString('en-US')} words and signs`,
      'split it, and include the parts with runFlow',
    );
  const tooDeep = (offset: number | undefined): TabwireError =>
    fault(offset, `the flow is nested more than ${LIMITS.flowDepth} deep`, 'check its brackets, dashes and aliases');

  function* tokens() {
    const parser = new Parser(lines.addNewLine);
    let count = 0;
    lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > LIMITS.flowDepth) throw tooDeep(parser.offset);
      if (++count > LIMITS.flowTokens) throw tooLong(parser.offset);
    }
    yield* parser.end();
  }
  // Every value is text, as written: 007, no and 1.10 stay what they are.
  const [document, second] = [...new Composer({ schema: 'failsafe' }).compose([...tokens()], true, text.length)] as [
    Document.Parsed,
    Document.Parsed?,
  ];
  const [error] = document.errors;
  if (error)
    throw fault(
      error.pos[0],
      error.message,
      /(^|:|-)[ \t]*\u00a0/m.test(text)
        ? 'the file has a no-break space where YAML needs a plain one; type that space again'
        : 'check the indentation, and quote values that have a colon, a # or braces in them',
    );
  if (second) throw fault(second.range[0], 'a second document begins here', 'keep one flow in each file');

  const anchors = new Map<string, { node: Node; size: number; isUsed: boolean }>();
  let size = 0;
  const checkScalar = ({ tag, type, range }: Scalar): void => {
    if (tag && tag !== 'tag:yaml.org,2002:str')
      throw fault(range?.[0], 'YAML reads a value that starts with ! as a tag, and drops it', QUOTE);
    if (type === 'PLAIN' && /^[ \t]*#\S/.test(text.slice(range?.[1], (range?.[1] ?? 0) + 80)))
      throw fault(
        range?.[1],
        'YAML reads the # as the start of a comment, and drops the rest',
        `${QUOTE}; for a comment, put a space after the #`,
      );
  };
  /** Returns the node with its aliases replaced by what they stand for. */
  const resolved = (node: Node): Node => {
    if (isAlias(node)) {
      const anchor = anchors.get(node.source);
      if (!anchor)
        throw fault(
          node.range?.[0],
          'YAML reads a value that starts with * as an alias, and no anchor before it has that name',
          QUOTE,
        );
      anchor.isUsed = true;
      size += anchor.size;
      if (size > LIMITS.flowTokens) throw tooLong(node.range?.[0]);
      return anchor.node;
    }
    const before = size++;
    if (isScalar(node)) checkScalar(node);
    if (isSeq(node)) node.items = node.items.map((item) => resolved(item as Node));
    if (isMap(node)) {
      for (const pair of node.items) pair.value &&= resolved(pair.value as Node);
      const own = node.items.filter(({ key }) => String(key) !== '<<');
      const merged = node.items
        .filter((pair) => !own.includes(pair))
        .flatMap(({ value }) => (isSeq(value) ? value.items : value));
      const inherited = merged.flatMap((map) => (isMap(map) ? map.items : [])) as Pair[];
      if (merged.length > 0)
        node.items = [
          ...inherited.filter(({ key }) => !own.some((it) => String(it.key) === String(key))).reverse(),
          ...own,
        ];
    }
    if (node.anchor) anchors.set(node.anchor, { node, size: size - before, isUsed: false });
    return node;
  };
  const contents = document.contents && resolved(document.contents);
  const unused = [...anchors.values()].find(({ node, isUsed }) => !isUsed && isScalar(node));
  if (unused)
    throw fault(unused.node.range?.[0], 'YAML reads a value that starts with & as an anchor, and drops it', QUOTE);
  return { contents, lines };
}
