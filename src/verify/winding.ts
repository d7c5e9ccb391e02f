// The number of eigenvalues inside a closed path, by the argument principle: the turns of det T(z) along it.
//
// Most of the change of log det from node to node comes from far eigenvalues, and is smooth. So each node's value is
// extrapolated from the three before, and the step is taken only if that holds in both modulus and phase. An eigenvalue
// near the path bends the modulus before the path reaches it. If a whole turn slipped between two nodes all the same, the
// next step would miss by its share of that turn, so a step is taken back unless one of a like length can follow it.
// A pole of T beside an eigenvalue would hide it, so the functions of a nonlinear problem must be as predictable.
import { abs, add, type Complex, complex, scale, sub, ZERO } from '../matrix/complex.js';
import type { Task } from '../problem/task.js';

/** A piece of a path, for t from 0 to 1. */
export type Arc = (t: number) => Complex;

/** A step is taken if log det misses its prediction by less than this. Passing an eigenvalue would miss by π. */
const LARGEST_MISS = 0.4;
/** The first and the least step in t, and the largest. */
const FIRST_STEP = 1e-6;
const LEAST_STEP = 1e-15;
const LARGEST_STEP = 1 / 8;
/** Two steps in a row differ by at most this factor. */
const GRADING = 4;
/** After so many steps taken back, the determinant is taken for rounding noise. */
const MOST_RETREATS = 200;

interface Node {
  t: number;
  /** With its imaginary part followed from the start of the arc. */
  logarithm: Complex;
  weights: Complex[];
}

/** log(det T(z) / Π(z − λ)), with any branch of its imaginary part. */
async function logarithmAt({ factors }: Task, z: Complex, known: readonly Complex[]): Promise<Complex> {
  const inverse = await factors.at(z);
  const { phase, logarithm } = inverse.factorization.determinant();
  inverse.free();
  const logOf = (value: Complex): Complex => complex(Math.log(abs(value)), Math.atan2(value.im, value.re));
  return known.reduce((sum, value) => sub(sum, logOf(sub(z, value))), complex(logarithm, logOf(phase).im));
}

/** Lagrange's polynomial through the nodes, at t. */
function extrapolated(nodes: readonly Node[], t: number, partOf: (node: Node) => Complex): Complex {
  const basisOf = (node: Node): number =>
    nodes.reduce((product, other) => (other === node ? product : (product * (t - other.t)) / (node.t - other.t)), 1);
  return nodes.reduce((sum, node) => add(sum, scale(partOf(node), basisOf(node))), ZERO);
}

/** The angle through which the determinant turns along an arc. */
async function angleAlong(task: Task, arc: Arc, known: readonly Complex[]): Promise<number | undefined> {
  const weightsAt = (t: number): Complex[] => task.problem.form.functions?.at(arc(t)) ?? [];
  const nodes: Node[] = [{ t: 0, logarithm: await logarithmAt(task, arc(0), known), weights: weightsAt(0) }];
  const middle = weightsAt(0.5);
  for (let [step, retreats] = [FIRST_STEP, 0]; step >= LEAST_STEP && retreats <= MOST_RETREATS; ) {
    const recent = nodes.slice(-3);
    const [last, before] = recent.toReversed();
    if (last.t === 1) return last.logarithm.im - nodes[0].logarithm.im;
    // The last two steps share what is left, so that neither is short.
    const t = step >= 1 - last.t ? 1 : last.t + Math.min(step, (1 - last.t) / 2);
    const weights = weightsAt(t);
    const bends = weights.map((weight, i) => {
      const off = abs(
        sub(
          weight,
          extrapolated(recent, t, (node) => node.weights[i]),
        ),
      );
      return off && off / Math.max(abs(last.weights[i]), abs(weight), 1e-3 * abs(middle[i]));
    });
    let miss = Math.max(0, ...bends);
    if (miss < LARGEST_MISS) {
      const logarithm = await logarithmAt(task, arc(t), known);
      const predicted = extrapolated(recent, t, (node) => node.logarithm);
      logarithm.im -= 2 * Math.PI * Math.round((logarithm.im - predicted.im) / (2 * Math.PI));
      miss = Math.max(miss, abs(sub(logarithm, predicted)));
      if (miss < LARGEST_MISS) nodes.push({ t, logarithm, weights });
    }
    // The miss grows as the cube of the step, and aims at half the limit.
    const change = Math.cbrt(LARGEST_MISS / 2 / miss) || 0;
    step = Math.min(LARGEST_STEP, (t - last.t) * Math.max(0.4, Math.min(GRADING, change)));
    if (!(miss < LARGEST_MISS) && before && GRADING * step < last.t - before.t) {
      nodes.pop();
      [step, retreats] = [(last.t - before.t) / 2, retreats + 1];
    }
  }
  return undefined;
}

/** The eigenvalues that the arcs enclose anticlockwise, apart from the known ones. Nothing if one lies on the path. */
export async function windingNumber(
  task: Task,
  arcs: readonly Arc[],
  known: readonly Complex[],
): Promise<number | undefined> {
  let angle = 0;
  for (const arc of arcs) {
    const part = await angleAlong(task, arc, known);
    if (part === undefined) return undefined;
    angle += part;
  }
  return Math.round(angle / (2 * Math.PI)) + 0;
}
