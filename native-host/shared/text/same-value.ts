/** Whether a field that shows `held` has taken `wanted`, allowing for what masks and formatters do to it. */

const gist = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
const groups = (text: string): string =>
  (text.match(/\d+|\p{L}+/gu) ?? []).map((it) => it.replace(/^0+(?=\d)/, '').toLowerCase()).join();

/** Its readings with a point and with a comma before the decimals. Units and currency signs are left out. */
function amounts(text: string): number[] {
  const [, sign = '', digits] = /^(\D*?)(\d[\d\s'’.,]*|[.,]\d+)\D{0,8}$/u.exec(text.trim()) ?? [];
  if (!digits) return [];
  const plain = digits.replace(/[\s'’]/g, '');
  return ['.', ','].flatMap((point) => {
    const [whole = '', decimals = '', more] = plain.split(point);
    const isGrouped = /^\d*$|^\d{1,3}([.,]\d{2,3})*[.,]\d{3}$/.test(whole);
    if (more !== undefined || !isGrouped || /\D/.test(decimals)) return [];
    return Number(`${/[-−(]/.test(sign) ? '-' : ''}${whole.replace(/\D/g, '') || 0}.${decimals || 0}`);
  });
}

/** `template` is what the field shows by itself, such as `+1 (___) ___-____`. */
export function isSameValue(wanted: string, held: string, template = ''): boolean {
  if (wanted === held) return true;
  if (!wanted.trim())
    return !held.trim() || (!/\d/.test(held) && !gist(held)) || /_/.test(held) || amounts(held)[0] === 0;
  if (/^-?\d*\.?\d+$/.test(wanted)) {
    const number = Number(wanted);
    if (amounts(held).includes(number)) return true;
    // A mask that drops a sign or a point has made it another number.
    if (/[-.]/.test(wanted) || /^\D*\d+[.,]\d{1,2}\D*$/.test(held)) return false;
  }
  const [want, have] = [gist(wanted), gist(held)];
  if (!want) return false;
  if (want === have || groups(wanted) === groups(held)) return true;
  const prefix = have.endsWith(want) ? have.slice(0, -want.length) : undefined;
  return (
    prefix !== undefined &&
    (/^\+\d{1,3}\D/.exec(held)?.[0].replace(/\D/g, '') === prefix || (/_/.test(template) && gist(template) === prefix))
  );
}

/** Whether the letters and digits that were typed are all in the field, in their order. */
export function holdsTyped(typed: string, held: string): boolean {
  const have = gist(held);
  let at = 0;
  return [...gist(typed)].every((character) => {
    at = have.indexOf(character, at) + 1;
    return at > 0;
  });
}
