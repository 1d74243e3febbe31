import { badInput, codeOf } from '../protocol/errors.ts';
import { LIMITS, tooLarge } from '../protocol/limits.ts';

/** Decodes a text file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Buffer, name: string): string {
  const encoding = encodingOf(bytes);
  // Tools that prepend a mark without looking leave two.
  return decodeOrExplain(new TextDecoder(encoding, { fatal: true }), bytes, name, 1).replace(/^\uFEFF/, '');
}

function decodeOrExplain(
  decoder: InstanceType<typeof TextDecoder>,
  bytes: Buffer,
  name: string,
  firstLine: number,
  stream = false,
): string {
  try {
    return decoder.decode(bytes, { stream });
  } catch (error) {
    if (codeOf(error) !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    const { encoding } = decoder;
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = firstLine + lenient.slice(0, lenient.indexOf('\uFFFD')).split('\n').length - 1;
    const likely = encoding === 'utf-8' ? '; it may be in a Windows code page' : '';
    throw badInput(`${name} is not valid ${encoding.toUpperCase()} text (line ${line})${likely}`, 'save it as UTF-8');
  }
}

/** The same for a stream, whose lines are given as they come. */
export async function* decodeLines(parts: AsyncIterable<Buffer>, name: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let [rest, number, afterReturn] = ['', 1, false];
  for await (const bytes of parts) {
    decoder ??= new TextDecoder(encodingOf(bytes), { fatal: true });
    const text = decodeOrExplain(decoder, bytes, name, number, true);
    const [first = '', ...others] = (afterReturn ? text.replace(/^\n/, '') : text).split(/\r\n?|\n/);
    const lines = [rest + first, ...others];
    afterReturn = text.endsWith('\r');
    rest = lines.pop() as string;
    if (rest.length > LIMITS.scriptBytes)
      throw tooLarge(`line ${number + lines.length} of ${name}`, LIMITS.scriptBytes, 'put a long script in a file');
    number += lines.length;
    yield* lines;
  }
  rest += decoder ? decodeOrExplain(decoder, Buffer.alloc(0), name, number) : '';
  if (rest) yield rest;
}

/** A body that is text goes to the page in UTF-8, whatever an editor saved it in. Anything else stays as it is. */
export function bodyAsUtf8(bytes: Buffer, name: string, contentType = ''): Buffer {
  const isText =
    /^text\/|json|javascript|xml|urlencoded/.test(contentType) ||
    (!contentType && /^(fffe|feff)/.test(bytes.toString('hex', 0, 2)));
  return isText && !/charset=(?!"?utf-8)/i.test(contentType) ? Buffer.from(decodeText(bytes, name)) : bytes;
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}
