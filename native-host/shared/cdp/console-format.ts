/** Puts console arguments into words as DevTools does, from the previews that come with the event. */
import type { Protocol } from 'devtools-protocol';
import { holdsSecret, MASK } from '../text/masking/masking.ts';

type Remote = Protocol.Runtime.RemoteObject;
type Preview = Protocol.Runtime.ObjectPreview;

const SHOWN_BY_DESCRIPTION = new Set(['node', 'regexp', 'date', 'error', 'null', 'arraybuffer', 'dataview']);

const quote = (text: string): string => `'${text.replace(/['\\]/g, '\\$&').replaceAll('\n', '\\n')}'`;

export class ConsoleFormat {
  /** With `masked`, the text values of token-like properties are left out. */
  constructor(private readonly masked: boolean) {}

  message(args: Remote[]): string {
    const [first, ...rest] = args;
    if (first?.type !== 'string' || rest.length === 0) return args.map((arg) => this.value(arg)).join(' ');
    const text = (first.value as string).replace(/%[sdifoOc%]/g, (specifier) => {
      if (specifier === '%%') return '%';
      const arg = rest.shift();
      if (!arg) return specifier;
      // V8 has already converted the arguments of %s, %d, %i and %f.
      return specifier === '%c' ? '' : this.value(arg);
    });
    return [text, ...rest.map((arg) => this.value(arg))].join(' ');
  }

  value(remote: Remote): string {
    if (remote.type === 'string') return remote.value;
    if (remote.type === 'function')
      return `ƒ ${/^[^{\n]*/
        .exec(remote.description ?? '')?.[0]
        .replace(/^function\s*/, '')
        .trim()}`;
    if (remote.subtype === 'error') return withoutStack(remote.description ?? '');
    if (remote.preview) return this.preview(remote.preview);
    return remote.description ?? remote.unserializableValue ?? String(remote.value);
  }

  private preview({ type, subtype, description = '', properties, entries, overflow }: Preview): string {
    if (type === 'string') return quote(description);
    if (type !== 'object' || SHOWN_BY_DESCRIPTION.has(subtype ?? '')) return withoutStack(description);
    const isList = subtype === 'array' || subtype === 'typedarray';
    const parts = entries
      ? entries.map(({ key, value }) => {
          const hidden = this.hides(key?.description ?? '', value.type, value.description ?? '');
          return `${key ? `${this.preview(key)} => ` : ''}${hidden ? quote(MASK) : this.preview(value)}`;
        })
      : properties
          .filter(({ name }) => subtype !== 'typedarray' || /^\d+$/.test(name))
          .map(
            (property) =>
              `${isList && /^\d+$/.test(property.name) ? '' : `${property.name}: `}${this.property(property)}`,
          );
    const body = [...parts, ...(overflow ? ['…'] : [])].join(', ');
    if (isList) return `${/^Array\(/.test(description) && !overflow ? '' : `${description} `}[${body}]`;
    return `${description === 'Object' ? '' : `${description} `}{${body}}`;
  }

  private property({ name, type, value = '', valuePreview }: Protocol.Runtime.PropertyPreview): string {
    if (valuePreview) return this.preview(valuePreview);
    if (type === 'string') return quote(this.hides(name, type, value) ? MASK : value);
    if (type === 'function') return 'ƒ';
    if (type === 'accessor') return '(…)';
    return value === 'Object' ? '{…}' : withoutStack(value);
  }

  private hides(name: string, type: string, value: string): boolean {
    return this.masked && type === 'string' && holdsSecret(name, value);
  }
}

export function withoutStack(description: string): string {
  const at = description.search(/\n {4}at /);
  return at === -1 ? description : description.slice(0, at);
}
