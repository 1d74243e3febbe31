/** Undefined if the text is not JSON. The parser's message is dropped: it quotes the text, which may hold a secret. */
export function tryJson<Value = unknown>(text: string): Value | undefined {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
