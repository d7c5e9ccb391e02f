// Long decimals: how far two agree, and how to set them.
import { html } from '../ui/dom.js';
import { typeset } from '../ui/format.js';

const decimalsOf = (number: string): string => number.split('.')[1] ?? '';

/** The most decimals, of those that both have, at which the two differ by at most one unit. */
export function agreement(a: string, b: string): number {
  const cut = (number: string, decimals: number): bigint =>
    BigInt(number.split('.')[0] + decimalsOf(number).slice(0, decimals));
  let decimals = Math.min(decimalsOf(a).length, decimalsOf(b).length);
  while (decimals > 0 && (cut(a, decimals) - cut(b, decimals)) ** 2n > 1n) decimals--;
  return decimals;
}

/** A labelled line with the decimals in groups of five, and the first `confirmed` of them marked. */
export function digitLine(label: string, number: string, confirmed: number): HTMLElement[] {
  const [, whole, decimals, exponent] = /^([^.e]*\.?)(\d*)(.*)$/.exec(number) as string[];
  const groups = (decimals.match(/.{1,5}/g) ?? []).map((group, g) => {
    const marked = Math.max(0, confirmed - 5 * g);
    return html('span', {}, html('mark', {}, group.slice(0, marked)), group.slice(marked));
  });
  return [
    html('span', { class: 'note' }, label),
    html('b', {}, typeset(whole)),
    html('p', {}, ...groups, typeset(exponent)),
  ];
}
