import type { Complex } from 'ritzkit';

export const add = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const sub = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const scale = (s: number, a: Complex): Complex => ({ re: s * a.re, im: s * a.im });
export const abs = (a: Complex): number => Math.hypot(a.re, a.im);
export const distance = (a: Complex, b: Complex): number => abs(sub(a, b));

export function mul(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function div(a: Complex, b: Complex): Complex {
  const size = abs(b);
  return scale(1 / size, mul(a, { re: b.re / size, im: -b.im / size }));
}
