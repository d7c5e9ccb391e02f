import { describe, expect, test } from 'vitest';
import { eigPrecise, oscillatorLevels } from '../../src/precise/index.js';
import { hasShared, sharedJson } from '../support/shared.js';
import {
  Decimal,
  expectDecimals,
  expectDigits,
  expectSpectrum,
  leastModulus,
  oscillatorMatrix,
  plain,
} from './support.js';

const GROUND = plain(
  '0.7409489714823596714099523876805629896492186727863220295069726577986489952622928578562627347720342411',
);

describe.skipIf(!hasShared)("the paper's tables and Eq. 30", () => {
  test.each(hasShared ? sharedJson('reference/oscillators.json').entries : [])('$id', async (entry) => {
    const { power, coupling, level, decimals } = entry;
    const { values } = await oscillatorLevels({ power, coupling, levels: level + 1, digits: decimals + 2 });
    expectDecimals(values[level], entry);
  });
});

describe('oscillatorLevels', () => {
  test('the PT-symmetric ground state is real, and is Eq. 30 digit for digit', async () => {
    const { values } = await oscillatorLevels({ power: 3, coupling: { re: 0, im: '-4/5' }, digits: 100 });
    expect(values).toEqual([GROUND]);
  });

  test('the dense solver finds the same level', async () => {
    const { values } = await eigPrecise(oscillatorMatrix(3, '0.8', 1, 4, 0, 70), { digits: 18 });
    expect(new Decimal(leastModulus(values).re).minus(GROUND.re).abs().toNumber()).toBeLessThan(1e-17);
  });

  test('no coupling leaves n + ½', async () => {
    const { values } = await oscillatorLevels({ power: 5, coupling: 0, levels: 4, digits: 30 });
    expectSpectrum(values, [0.5, 1.5, 2.5, 3.5].map(plain), 30);
  });

  test('a weak cubic coupling follows perturbation theory for 20 levels, and warns of widths that it cannot show', async () => {
    const { values, warnings } = await oscillatorLevels({ power: 3, coupling: '1e-10', levels: 20, digits: 30 });
    const level = (n) => plain(Decimal.mul('-1e-20', (30 * n * n + 30 * n + 11) / 8).plus(n + 0.5));
    expectSpectrum(
      values,
      Array.from({ length: 20 }, (_, n) => level(n)),
      30,
    );
    expect(warnings).toMatchObject([{ code: 'width-unresolved' }]);
  });

  test('a narrow resonance has the width of the instanton formula', async () => {
    const g = 0.05;
    const { values } = await oscillatorLevels({ power: 3, coupling: `${-g}`, digits: 30 });
    const width = (Math.exp(-2 / (15 * g * g)) / (g * Math.sqrt(Math.PI))) * (1 - (169 / 16) * g * g);
    expect(-values[0].im / width).toBeCloseTo(1, 2);
  });

  test('strong couplings scale as g^(2/(power + 2))', async () => {
    const levelAt = async (im) => (await oscillatorLevels({ power: 3, coupling: { re: 0, im }, digits: 25 })).values[0];
    expectDigits(await levelAt('1e500'), plain(Decimal.mul((await levelAt('1e50')).re, '1e180')), 25);
  });

  test('the quartic oscillator has its known ground state, and decays if the coupling is negative', async () => {
    // Half of 1.3923516415302918557, the ground state of p² + x² + x⁴.
    expectDigits(
      (await oscillatorLevels({ power: 4, coupling: '1/2', digits: 18 })).values[0],
      plain('0.69617582076514592783'),
      18,
    );
    expect(+(await oscillatorLevels({ power: 4, coupling: '-0.1', digits: 10 })).values[0].im).toBeLessThan(0);
  });

  test.each([
    ['invalid-input', 'power must be', { power: 2 }],
    ['invalid-input', 'coupling is "0,8"', { coupling: '0,8' }],
    ['invalid-input', 'levels must be', { levels: 0 }],
    ['too-large', 'levels is 101', { levels: 101 }],
    ['too-large', 'digits is 1001', { digits: 1001 }],
  ])('refuses with %s: %s', async (code, message, options) => {
    const levels = oscillatorLevels({ power: 3, coupling: 1, digits: 10, ...options });
    await expect(levels).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
  });

  test('stops when aborted from its progress', async () => {
    const controller = new AbortController();
    const options = { power: 5, coupling: 1, digits: 1000, signal: controller.signal };
    await expect(oscillatorLevels({ ...options, onProgress: () => controller.abort('enough') })).rejects.toBe('enough');
  });
});
