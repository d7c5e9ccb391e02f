import { expect, test } from 'vitest';
import { polyeigs } from '../../src/index.js';
import { rotor } from '../../src/models/index.js';

async function frequencies(model, speed, k) {
  const { values } = await polyeigs(model.at(speed).coefficients, { ...model.options, k });
  return values.map(({ im }) => im);
}

/** The backward and the forward root of mω² ∓ gω − k = 0. */
const whirls = (m, g, k) => [-g, g].map((sign) => (sign + Math.sqrt(g * g + 4 * m * k)) / (2 * m));
const ends = (stiffness) => [0, 1].map((at) => ({ at, stiffness }));

test('a bare shaft on stiff bearings whirls as a simply supported Rayleigh beam', async () => {
  const model = rotor({ elements: 40, length: 1, diameter: 0.1, discs: [], bearings: ends(1e16) });
  const [area, moment] = [Math.PI / 400, Math.PI / 640_000];
  const expected = [Math.PI, 2 * Math.PI].flatMap((k) =>
    whirls(7850 * (area + moment * k * k), 2 * 7850 * moment * k * k * 3000, 2.1e11 * moment * k ** 4),
  );
  for (const [j, omega] of (await frequencies(model, 3000, 4)).entries()) expect(omega / expected[j]).toBeCloseTo(1, 5);
});

test('on soft bearings a disc, inside an element, bounces and tilts with its shaft as a rigid body', async () => {
  const discs = [{ at: 0.5, diameter: 0.4, thickness: 0.05 }];
  const model = rotor({ elements: 5, length: 0.2, diameter: 0.1, discs, bearings: ends(1e4) });
  const [shaft, disc] = [0.2 * 0.05 ** 2, 0.05 * 0.2 ** 2].map((volume) => 7850 * Math.PI * volume);
  const polar = (shaft * 0.05 ** 2 + disc * 0.2 ** 2) / 2;
  const diametral = polar / 2 + (shaft * 0.2 ** 2 + disc * 0.05 ** 2) / 12;
  const bounce = Math.sqrt(2e4 / (shaft + disc));
  const [backward, forward] = whirls(diametral, polar * 10, 2e4 * 0.1 ** 2);
  const expected = [backward, bounce, bounce, forward];
  for (const [j, omega] of (await frequencies(model, 10, 4)).entries()) expect(omega / expected[j]).toBeCloseTo(1, 4);
});

test.each([
  [{ elements: 0 }, /elements/],
  [{ elements: 1e6 }, /past the limit/],
  [{ discs: [{ at: 2, diameter: 1, thickness: 1 }] }, /discs\[0\].at/],
  [{ discs: [{ at: 0, diameter: 1 }] }, /discs\[0\].thickness/],
  [{ bearings: [{ at: 0, stiffness: [1, -1] }] }, /bearings\[0\].stiffness/],
  [{ bearings: [{ at: 0 }] }, /bearings\[0\].stiffness/],
  [{ diameter: 1e100 }, /overflow/],
  [{ speed: 1 }, /no option/],
])('%j is refused', (parameters, message) => {
  expect(() => rotor(parameters)).toThrow(message);
});
