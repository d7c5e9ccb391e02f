// When Lanczos's method has found the largest eigenvalue 1/σ² of an operator of order n.
//
// The largest Ritz value θ is a lower bound. The next Lanczos vector is p(Op)q, a unit vector, for a polynomial p whose largest
// root is θ. So an eigenvector with an eigenvalue λ above θ holds at most 1/p(λ)² of the start vector's squared norm (van
// Dorsselaer, Hochstenbach and van der Vorst 2000). A random complex vector gives it less than x/n with a chance of about x.
// So once p(t)² is n/x at t = θ(1 + 2 tol), σ is within tol but for that chance. A plateau of θ does not fool this rule.

/** That chance x, for an eigenvalue right at t. It falls with the square of the distance beyond. */
const RISK: f64 = 0.02;
/** Past this ‖M⁻ᴴq‖² the next norm could overflow. σ is then far below any rounding error. */
const LARGEST_ALPHA: f64 = 1e140;
const MAX_LAGUERRE_STEPS: i32 = 50;

/** Σ 1/(t − θᵢ) and Σ 1/(t − θᵢ)² over the Ritz values, and p(t)². */
let first: f64 = 0;
let second: f64 = 0;
let square: f64 = 0;

/** Finds these sums from the pivots of t − H, for the tridiagonal H. False if t is not above all Ritz values. */
function evaluate(history: usize, steps: u32, t: f64): bool {
  let slope: f64 = 0;
  let curvature: f64 = 0;
  let coupling: f64 = 0;
  first = 0;
  second = 0;
  square = 1;
  for (const end = history + 16 * steps; history < end; history += 16) {
    const pivot = t - load<f64>(history) - coupling;
    if (!(pivot > 0)) return false;
    const inverse = 1 / pivot;
    const beta = load<f64>(history, 8);
    // The pivot's first and second derivative, each over the pivot.
    curvature = coupling * (curvature - 2 * slope * slope) * inverse;
    slope = (1 + coupling * slope) * inverse;
    first += slope;
    second += slope * slope - curvature;
    coupling = beta * beta * inverse;
    square *= pivot / coupling;
  }
  return true;
}

/** The largest Ritz value, by Laguerre's method from above. `before` is that of the step before, or less. */
function largestRitzValue(history: usize, steps: u32, before: f64, tolerance: f64): f64 {
  let t = before * (1 + tolerance);
  if (!evaluate(history, steps, t)) {
    t = 0;
    for (let j: u32 = 0, beta: f64 = 0; j < steps; j++) {
      const next = j + 1 < steps ? load<f64>(history + 16 * j, 8) : 0;
      t = max(t, beta + load<f64>(history + 16 * j) + next);
      beta = next;
    }
    if (!evaluate(history, steps, t)) return t;
  }
  const degree = <f64>steps;
  for (let iteration = 0; iteration < MAX_LAGUERRE_STEPS; iteration++) {
    const change = degree / (first + sqrt(max(0, (degree - 1) * (degree * second - first * first))));
    t -= change;
    if (!(change > 0.01 * tolerance * t) || !evaluate(history, steps, t)) break;
  }
  return t;
}

/**
 * σ from the α and β of so many steps, which alternate in `history`; or its estimate with a minus sign, if more steps are
 * needed. `ritz` keeps θ from one call to the next, and starts as 0.
 */
export function leastSingularValue(history: usize, steps: u32, ritz: usize, order: u32, tolerance: f64): f64 {
  const alpha = load<f64>(history + 16 * (steps - 1));
  const beta = load<f64>(history + 16 * (steps - 1), 8);
  if (!(alpha < LARGEST_ALPHA && beta < Infinity)) return alpha < Infinity ? 1 / sqrt(max(alpha, load<f64>(ritz))) : 0;
  const theta = largestRitzValue(history, steps, load<f64>(ritz), tolerance);
  store<f64>(ritz, theta);
  const isDone = evaluate(history, steps, theta * (1 + 2 * tolerance)) && RISK * square >= <f64>order;
  return (isDone ? 1 : -1) / sqrt(theta);
}
