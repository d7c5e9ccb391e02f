import { complex, evaluate } from 'mathjs';
import { expect, test } from 'vitest';
import { linearCombination } from '../../src/index.js';
import { dispersiveResonator, resonator } from '../../src/models/index.js';

const weightOf = (f, { re, im }) => complex(evaluate(f, { z: complex(re, im) }));
const oscillators = [
  { plasma: 3, resonance: 0, damping: 0 },
  { plasma: 2, resonance: 0, damping: 1e-7 },
  { plasma: 1.5, resonance: 0.1, damping: 4 },
];

test.each([{}, { oscillators, dimensions: 3 }])('T(z) is the plain resonator with ε(z), for %j', (more) => {
  const [model, z] = [dispersiveResonator({ points: 9, ...more }), complex(4.2, -0.3)];
  const { A, B } = resonator({ points: 9, dimensions: more.dimensions, permittivity: model.permittivity(z) });
  const terms = model.terms.map(({ matrix, f }) => [weightOf(f, z), matrix]);
  const { re, im } = linearCombination([...terms, [-1, A], [z.mul(z), B]]).toTriplets();
  expect(Math.hypot(...re, ...im)).toBeLessThan(1e-10);
  expect(model.terms[2].matrix.nnz).toBeLessThan(A.rows / 4);
});

test.each([{}, { oscillators }])('the last function has a pole at each of poles, for %j', (more) => {
  const { terms, poles } = dispersiveResonator({ points: 3, ...more });
  expect(poles).toHaveLength(3);
  for (const { re, im } of poles) {
    const [near, far] = [1e-12, 1e-11].map((share) => weightOf(terms[2].f, { re, im: im * (1 + share) }).abs());
    expect(near / far).toBeCloseTo(10, 0);
  }
});

test.each([
  [{ oscillators: [] }, /at least one/],
  [{ oscillators: [{ plasma: 1, resonance: 1 }] }, /oscillators\[0\].damping/],
  [{ oscillators: [{ plasma: 1, resonance: -1, damping: 0 }] }, /resonance/],
  [{ drude: 1 }, /no option/],
])('%j is refused', (parameters, message) => {
  expect(() => dispersiveResonator({ points: 3, ...parameters })).toThrow(message);
});
