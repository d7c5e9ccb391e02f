import { describe, expect, test, vi } from 'vitest';
import { ShiftStrategy } from '../../src/davidson/shift-strategy.js';
import { InverseIteration } from '../../src/index.js';
import { AdaptiveStopping, estimatedResidual, StoppingRule } from '../../src/krylov/stopping.js';
import { resonator } from '../../src/models/index.js';
import { cc100, diagonal, laplacian } from '../support/spectra.js';

function begin(outlook, settings = {}) {
  const seen = { measures: 0 };
  const measure = async () => {
    seen.measures++;
    return outlook;
  };
  const solve = { outerTolerance: 1e-6, stalls: 0, minimizesNorm: true, measure, ...settings };
  return { stop: new AdaptiveStopping().begin(solve), seen };
}

describe('the criteria of Hochstenbach and Notay', () => {
  test('none applies before the residual is below τ₁, and α, s and β are measured twice at most', async () => {
    const { stop, seen } = begin({ alpha: 1, s: 1e-6, beta: 1e-6 });
    const g = [1, 0.4, 0.3, 0.2, 0.05, 0.01, 0.001];
    const measures = [];
    for (let k = 1; k < g.length; k++) {
      expect(await stop(g.slice(0, k + 1))).toBe(false);
      measures.push(seen.measures);
    }
    expect(measures).toEqual([0, 1, 1, 2, 2, 2]);
  });

  test('A stops when the corrected vector will meet half the outer tolerance', async () => {
    const { stop } = begin({ alpha: 1, s: 1e-6, beta: 1e-6 });
    expect([await stop([1, 6e-7]), await stop([1, 4e-7])]).toEqual([false, true]);
  });

  test('B stops at 15 times the level below which nothing is gained', async () => {
    const { stop } = begin({ alpha: 1, s: 0.01, beta: 0.1 });
    expect([await stop([1, 0.016]), await stop([1, 0.014])]).toEqual([false, true]);
  });

  test('C stops a minimising method that stagnates, and another at a peak', async () => {
    const outlook = { alpha: 1, s: 0.01, beta: 0.001 };
    expect([await begin(outlook).stop([1, 0.1, 0.05]), await begin(outlook).stop([1, 0.1, 0.09])]).toEqual([
      false,
      true,
    ]);
    const { stop } = begin(outlook, { minimizesNorm: false });
    expect([await stop([1, 0.1, 0.09]), await stop([1, 0.1, 0.11])]).toEqual([false, true]);
  });
});

describe('the estimate of the next outer residual', () => {
  /** Stops after four steps, and notes the bounds of Eq. 2.27 on the factor by which ‖r‖/‖Bu‖ will fall. */
  class Recorder extends StoppingRule {
    bounds = [];
    begin({ measure, isGalerkin, outerTolerance }) {
      return async (history) => {
        if (history.length < 5) return false;
        const [g, outlook] = [history[4], await measure()];
        const { alpha, s, beta } = outlook;
        const lower = Math.abs(g - beta * s) / (alpha * (1 + s * s));
        this.bounds.push({ outerTolerance, lower, upper: estimatedResidual(g, outlook, isGalerkin) });
        return true;
      };
    }
  }
  const weights = diagonal(Array.from({ length: 100 }, (_, i) => 1 + (i % 3)));
  const model = resonator({ points: 10 });

  test.each([
    ['standard', 'cg', { A: laplacian(10, 2).A }, true],
    ['orthogonal', 'gmres', { A: cc100().A, B: weights }, true],
    ['orthogonal', 'bicgstab', { A: cc100().A, B: weights }, true],
    ['skew', 'qmr', model, false],
    ['skew', 'cocg', model, false],
  ])('bounds the true one for the %s projection and %s', async (_, innerSolver, { A, B }, hasLowerBound) => {
    // Without a search space the next vector is u + t itself, so its residual is the one that the corollaries bound.
    const stopping = new Recorder(undefined);
    const next = vi.spyOn(ShiftStrategy.prototype, 'next');
    const options = { B, k: 1, target: { re: 0, im: B ? 0.5 : 0 }, preconditioner: 'jacobi', maxIterations: 5 };
    await new InverseIteration({ innerSolver, stopping }).solve(A, options).catch((error) => error.partial);
    const requests = next.mock.results.map(({ value }) => value);
    const residuals = requests.map(({ candidate }) => candidate.uncertainty);
    next.mockRestore();
    expect(residuals).toHaveLength(5);
    for (let step = 0; step < 4; step++) {
      const { lower, upper, outerTolerance } = stopping.bounds[step];
      const fall = residuals[step + 1] / residuals[step];
      // The bounds are relative to the equation's right-hand side, which a skew projector makes longer than r.
      const scale = requests[step].tolerance / outerTolerance / requests[step].candidate.residualNorm;
      expect(fall).toBeLessThanOrEqual(upper * scale * (1 + 1e-8));
      if (hasLowerBound) expect(fall).toBeGreaterThanOrEqual(lower * scale * (1 - 1e-8));
    }
  });
});
