const [QUOTE, BACKSLASH, COMMA, COLON, SPACE, NEWLINE] = [0x22, 0x5c, 0x2c, 0x3a, 0x20, 0x0a];
const OUTPUT_BYTES = 2 ** 20;

const opens = (byte: number): boolean => byte === 0x5b || byte === 0x7b;
const closes = (byte: number): boolean => byte === 0x5d || byte === 0x7d;

/** Lays out compact JSON that is cut anywhere as `JSON.stringify(value, null, 2)` would, without building the value. */
export class JsonIndenter {
  private state = { depth: 0, inString: false, escaped: false, justOpened: false };

  /** Yields parts of a bounded size, for deep nesting makes the text many times longer. */
  *push(bytes: Buffer): Generator<Buffer> {
    for (let from = 0; from < bytes.length; ) {
      const [part, next] = this.indent(bytes, from);
      from = next;
      yield part;
    }
  }

  private indent(bytes: Buffer, from: number): [part: Buffer, next: number] {
    let { depth, inString, escaped, justOpened } = this.state;
    const out = Buffer.allocUnsafe(OUTPUT_BYTES + 4 * depth);
    let [at, size] = [from, 0];
    // One byte adds at most two new lines.
    for (; at < bytes.length && size + 4 * depth + 8 <= out.length; at++) {
      const byte = bytes[at] as number;
      if (inString) {
        inString = escaped || byte !== QUOTE;
        escaped = !escaped && byte === BACKSLASH;
        out[size++] = byte;
        continue;
      }
      if (closes(byte)) depth--;
      // An empty list or object stays on its line.
      if (closes(byte) !== justOpened) size = newLine(out, size, depth);
      out[size++] = byte;
      inString = byte === QUOTE;
      justOpened = opens(byte);
      if (justOpened) depth++;
      else if (byte === COLON) out[size++] = SPACE;
      else if (byte === COMMA) size = newLine(out, size, depth);
    }
    this.state = { depth, inString, escaped, justOpened };
    return [out.subarray(0, size), at];
  }
}

function newLine(out: Buffer, from: number, depth: number): number {
  const end = from + 1 + 2 * depth;
  out[from] = NEWLINE;
  for (let at = from + 1; at < end; at++) out[at] = SPACE;
  return end;
}
