// The plan's choices between multigrid and factors, at the sizes where they arise.
import { expect, test } from 'vitest';
import { eigs, linearCombination } from '../../src/index.js';
import { steelBlock } from '../../src/models/index.js';
import { composite, levels, uniform } from '../support/diffusion.js';
import { expectValues } from './multigrid-support.js';

const points = [40, 41, 42];

test.each([{ which: 'SR' }, { which: 'SM' }, { target: 0 }])('the composite on 64³ points, by %j', async (question) => {
  const result = await eigs(composite(64), question);
  expectValues(result, [51.5682735153, 95.8860435565, 99.620931611, 103.479240672, 141.245764464, 145.811222784]);
  expect(result.stats).toMatchObject({ method: 'lobpcg', preconditioner: 'multigrid' });
});

test('the high end of a negative Laplacian', async () => {
  const result = await eigs(linearCombination([[-1, uniform(points)]]), { which: 'LR', k: 2 });
  expectValues(
    result,
    levels(points)
      .slice(0, 2)
      .map((value) => -value),
  );
  expect(result.stats.preconditioner).toBe('multigrid');
});

test('a target that lies deep goes on to factors within a few steps', async () => {
  const exact = levels(points);
  const result = await eigs(uniform(points), { k: 1, target: exact[250] + 1e-3 });
  expectValues(result, [exact[250]]);
  expect(result.stats.preconditioner).toBe('direct');
  expect(result.stats.matvecs).toBeLessThan(250);
});

test('a cycle that proves weak, on flat elements, gives way to factors', async () => {
  const { A, B } = steelBlock({ cells: [32, 31, 31], sides: [1, 1, 0.01] });
  const result = await eigs(A, { B, k: 2, target: 0 });
  expect(result.stats.preconditioner).toBe('direct');
  expect(result.stats.matvecs).toBeLessThan(700);
  expect(Math.max(...result.residuals)).toBeLessThanOrEqual(1e-12);
}, 600_000);
