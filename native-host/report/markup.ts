import { escapeMarkup } from '../shared/text/layout.ts';

/** HTML in which page text stays text: every value is escaped unless it was made by `html` itself. */
export class Markup {
  constructor(readonly text: string) {}
}

type Part = Markup | string | number | false | null | undefined | Part[];

function render(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(render).join('');
  return part === false ? '' : escapeMarkup(String(part ?? ''));
}

export function html(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(strings.reduce((text, next, at) => text + render(parts[at - 1]) + next));
}
