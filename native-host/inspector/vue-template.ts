/** Vue records no lines. This finds a node's tag in its component's template, by ruling the other tags out. */

import type { TemplateTag } from '../injected/frameworks/findings.ts';

const NOT_TEMPLATE = /<!--[\s\S]*?-->|^<(script|style)\b[\s\S]*?<\/\1>|\{\{[\s\S]*?\}\}/gm;
const TAG = /<([a-z][\w.-]*)((?:"[^"]*"|'[^']*'|[^'"<>])*)>/gi;
const ATTRIBUTE = /([^\s=/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

/** `my-button` and `MyButton` are one name. */
const plain = (name: string): string => name.replaceAll('-', '').toLowerCase();
const squeezed = (text: string): string => text.replace(/\s+/g, ' ').trim();

function mayHave(attributes: string, { props }: TemplateTag): boolean {
  const given = new Map(Object.entries(props).map(([name, value]) => [plain(name), value]));
  return [...attributes.matchAll(ATTRIBUTE)].every(([, name = '', ...values]) => {
    const value = values.find((it) => it !== undefined) ?? '';
    const [, mark, bound] = /^(:|@)([\w-]+)$/.exec(name) ?? [];
    if (bound) return /^(is|key|ref)$/.test(bound) || given.has(plain(mark === '@' ? `on${bound}` : bound));
    if (/^([:@#.]|v-|(is|key|ref|style)$)/.test(name) || value.includes('&')) return true;
    const actual = given.get(plain(name));
    if (typeof actual !== 'string') return actual === null;
    const classes = actual.split(/\s+/);
    return name === 'class' ? value.split(/\s+/).every((it) => !it || classes.includes(it)) : actual === value;
  });
}

/** The lines of the tags that the node may have come from. */
export function linesOfTag(source: string, tag: TemplateTag): number[] {
  const template = source.replace(NOT_TEMPLATE, (text) => text.replace(/[^\n]/g, '&'));
  const names = tag.names.map(plain);
  const lines = [...template.matchAll(TAG)].flatMap(({ 0: whole, 1: name = '', 2: attributes = '', index }) => {
    if (!(names.includes(plain(name)) || plain(name) === 'component') || !mayHave(attributes, tag)) return [];
    const [, text] = attributes.endsWith('/') ? [] : (/^([^<&]+)<\//.exec(template.slice(index + whole.length)) ?? []);
    if (text?.trim() && tag.text !== undefined && squeezed(text) !== squeezed(tag.text)) return [];
    return template.slice(0, index).split('\n').length;
  });
  return [...new Set(lines)];
}
