// A first guess at how far the wanted eigenvalues of a nonlinear problem lie from a point σ, from those of its tangent
// pencil T(σ) + (z − σ)T′(σ). In an Arnoldi run on T(σ)⁻¹T′(σ), the jth subdiagonal entry is about the jth largest |μ|.

import { randomize } from '../../backend/blocks.js';
import { Orthonormalizer } from '../../backend/orthonormalizer.js';
import { Scope } from '../../backend/scope.js';
import { abs, type Complex } from '../../matrix/complex.js';
import type { Task } from '../../problem/task.js';

/** The guess is the geometric mean of this many entries after the kth. It is rather too large than too small. */
const ENTRIES = 3;
const MOST_STEPS = 40;

export async function firstRadius(
  { problem, factors, workspace, random, count }: Task,
  point: Complex,
): Promise<number> {
  const steps = Math.min(count + ENTRIES, MOST_STEPS, problem.size);
  const scope = new Scope(workspace, 'complex', 'wide');
  const [V, H] = [scope.reserve(problem.size, steps + 1), scope.allocate(steps + 1, steps + 1)];
  const orthonormalizer = new Orthonormalizer(scope, Math.sqrt(scope.roundoff));
  const [inverse, slopes] = [await factors.at(point), problem.form.slopesAt(point)];
  randomize(workspace, V.columns(0), random);
  for (let j = 0; j <= steps; j++) {
    if (j > 0) {
      await problem.apply(workspace, slopes, V.columns(j - 1), V.columns(j));
      await inverse.apply(workspace, V.columns(j), V.columns(j));
    }
    orthonormalizer.append(V, j, H.part(0, j, j + 1, 1));
  }
  const [read] = await workspace.read(H);
  scope.release();
  // The last step of a small problem leaves nothing below the diagonal.
  const sizes = Array.from({ length: steps }, (_, j) => read.get(j + 1, j + 1).re || abs(read.get(j, j + 1)));
  const last = sizes.filter((size) => size > 0).slice(-ENTRIES);
  const radius = Math.exp(-last.reduce((sum, size) => sum + Math.log(size), 0) / last.length);
  return radius > 0 && Number.isFinite(radius) ? radius : abs(point);
}
