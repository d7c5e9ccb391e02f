// Decimal arithmetic for the tests, from decimal.js, which shares no code with the solver.
import BaseDecimal from 'decimal.js';
import { expect } from 'vitest';

export const Decimal = BaseDecimal.clone({ precision: 230 });

export const plain = (value) => ({ re: String(value), im: '0' });

/** Each part is within a unit in its last digit, and a part given as 0 is beyond the digits of the other. */
export function expectDigits(value, expected, digits) {
  const modulus = Decimal.hypot(expected.re, expected.im);
  for (const part of ['re', 'im']) {
    const found = new Decimal(value[part]);
    const unit = found.isZero() ? modulus.times(`1e-${digits}`) : new Decimal(`1e${found.e - digits + 1}`);
    expect(found.minus(expected[part]).abs().lte(unit), `${value[part]} for ${expected[part]}`).toBe(true);
    if (!found.isZero()) expect(value[part].replace(/e.*|\D/g, '').replace(/^0+/, '')).toHaveLength(digits);
  }
}

export function expectSpectrum(values, expected, digits) {
  expect(values).toHaveLength(expected.length);
  for (const [j, value] of values.entries()) expectDigits(value, expected[j], digits);
}

export function expectDecimals(value, { re110, im110, decimals }) {
  const error = Decimal.hypot(new Decimal(value.re).minus(re110), new Decimal(value.im).minus(im110));
  expect(error.toNumber()).toBeLessThan(0.5 * 10 ** -decimals);
}

/** The oscillator with coupling g·i^turn in `size` functions of frequency ω, rotated by θ, as decimal strings. */
export function oscillatorMatrix(power, g, turn, omega, theta, size) {
  const Short = Decimal.clone({ precision: 90 });
  const term = (modulus, angle) => [Short.cos(angle).times(modulus), Short.sin(angle).times(modulus)];
  const kinetic = term(omega / 2, Short.mul(theta, -2));
  const harmonic = term(Short.div(0.5, omega), Short.mul(theta, 2));
  const phase = Short.acos(0).times(turn).plus(Short.mul(theta, power));
  const anharmonic = term(Short.pow(omega, -power / 2).times(g), phase);
  const ladder = Array.from({ length: size + power + 1 }, (_, n) => Short.sqrt(n / 2));
  const timesX = (v) => {
    const product = new Map();
    const add = (n, value) => n >= 0 && product.set(n, value.plus(product.get(n) ?? 0));
    for (const [n, value] of v) {
      add(n - 1, ladder[n].times(value));
      add(n + 1, ladder[n + 1].times(value));
    }
    return product;
  };
  const rows = Array.from({ length: size }, () => Array(size).fill('0'));
  for (let i = 0; i < size; i++) {
    const x = [new Map([[i, 1]])];
    while (x.length <= power) x.push(timesX(x.at(-1)));
    for (let j = Math.max(0, i - power); j <= i; j++) {
      const part = (k) => {
        const quadratic = harmonic[k].plus(kinetic[k].times(i === j ? 1 : -1)).times(x[2].get(j) ?? 0);
        return quadratic.plus(anharmonic[k].times(x[power].get(j) ?? 0)).toFixed(85);
      };
      rows[i][j] = rows[j][i] = { re: part(0), im: part(1) };
    }
  }
  return rows;
}

export const leastModulus = (values) =>
  values.reduce((a, b) => (Math.hypot(+a.re, +a.im) <= Math.hypot(+b.re, +b.im) ? a : b));
