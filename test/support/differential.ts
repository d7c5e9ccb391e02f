// Seeded problems of order over 2000 whose whole spectrum is known in closed form, crossed with every kind of question.
import { eigs, SparseMatrix } from '../../src/index.js';
import { Random } from '../../src/run/random.js';

const range = (count) => Array.from({ length: count }, (_, i) => i);
const real = (re) => ({ re, im: 0 });

class Entries {
  list = [];
  put(i, j, re, im = 0) {
    this.list.push([i, j, re, im]);
  }
  /** diag(left) M diag(right). */
  matrix(n, left = () => 1, right = () => 1) {
    const [row, col] = [0, 1].map((part) => this.list.map((entry) => entry[part]));
    const [re, im] = [2, 3].map((part) => this.list.map((entry) => left(entry[0]) * right(entry[1]) * entry[part]));
    return SparseMatrix.fromTriplets(n, n, { row, col, re, im });
  }
}

function dice(seed) {
  const random = new Random(seed);
  const uniform = () => (random.next() + 1) / 2;
  return {
    uniform,
    pick: (list) => list[Math.floor(uniform() * list.length)],
    power: (most) => 10 ** (most * random.next()),
  };
}

/** The eigenvalues of the second difference on m points with fixed ends, with a drift. */
const line = (m, drift = 0) =>
  range(m).map((j) => 2 - 2 * Math.sqrt(1 - drift ** 2) * Math.cos(((j + 1) * Math.PI) / (m + 1)));
const sums = (xs, ys) => xs.flatMap((x) => ys.map((y) => x + y));

/** Five-point differences on an mx × my grid. A square one has double eigenvalues. */
function stencil(mx, my, put, drift = 0) {
  for (let p = 0; p < mx * my; p++) {
    put(p, p, 4);
    for (const q of [p >= my ? p - my : -1, p % my ? p - 1 : -1].filter((q) => q >= 0)) {
      put(p, q, -1 - drift);
      put(q, p, -1 + drift);
    }
  }
}

/** A membrane in SI units whose rim is held by `hold(A, B, unknown, stiffness, mass)`, which may add unknowns. */
function heldMembrane({ pick, power }, hold, isCut = false) {
  const [mx, my] = pick([
    [45, 45],
    [45, 46],
    [30, 70],
  ]);
  const [A, B, stiffness, mass] = [new Entries(), new Entries(), 1e9 * power(2), power(4)];
  const isRim = (p) => [0, mx + 1].includes(Math.floor(p / (my + 2))) || [0, my + 1].includes(p % (my + 2));
  stencil(mx + 2, my + 2, (i, j, value) => (isCut && (isRim(i) || isRim(j))) || A.put(i, j, stiffness * value));
  const model = { A, B, n: (mx + 2) * (my + 2), stiffness, mass };
  for (const p of range(model.n)) {
    if (!(isCut && isRim(p))) B.put(p, p, mass);
    if (isRim(p)) hold(model, p);
  }
  return { ...model, values: sums(line(mx), line(my)).map((value) => real((value * stiffness) / mass)) };
}

const LOW = ['SR', 'SM', 'target'];
const REAL = [...LOW, 'LR', 'LM'];
const ALL = [...REAL, 'LI', 'SI'];

/** Each gives `A`, perhaps `B`, their order `n`, `values`, and the questions that it can be asked. */
export const KINDS = {
  penalty(roll) {
    const penalty = roll.pick([1e25, 1e30, 1e36]);
    const model = heldMembrane(roll, ({ A }, p) => A.put(p, p, penalty * 1e3));
    if (roll.uniform() < 0.5) return { ...model, asks: LOW };
    return { ...model, B: undefined, values: model.values.map(({ re }) => real(re * model.mass)), asks: LOW };
  },
  multipliers(roll) {
    const weight = roll.power(12);
    const hold = (model, p) => [model.A.put(model.n, p, weight), model.A.put(p, model.n++, weight)];
    return { ...heldMembrane(roll, hold), asks: REAL };
  },
  'tiny masses'(roll) {
    const share = roll.pick([0, 1e-12, 1e-20]);
    const hold = ({ A, B, stiffness, mass }, p) => [A.put(p, p, 1), B.put(p, p, (share * mass) / stiffness)];
    return { ...heldMembrane(roll, hold, true), asks: share === 0 ? REAL : LOW };
  },
  'mixed units'(roll) {
    const [mx, my] = roll.pick([
      [46, 46],
      [45, 47],
    ]);
    const [A, d, drift] = [new Entries(), range(mx * my).map(() => roll.power(9)), roll.pick([0, 0.01])];
    stencil(mx, my, (i, j, value) => A.put(i, j, (value * d[i]) / d[j]), drift);
    return { A, n: mx * my, values: sums(line(mx, drift), line(my, drift)).map(real), asks: REAL };
  },
  'state space'(roll) {
    const [mx, my] = roll.pick([
      [33, 33],
      [33, 34],
    ]);
    const [A, n, w] = [new Entries(), mx * my, 1e4 * roll.power(5)];
    const c = roll.pick([0.01, 0.002]) * w;
    stencil(mx, my, (i, j, value) => [A.put(n + i, j, -w * w * value), A.put(n + i, n + j, -c * value)]);
    for (const p of range(n)) [A.put(p, n + p, 1), A.put(n + p, n + p, -c)];
    const values = sums(line(mx), line(my)).flatMap((v) =>
      [1, -1].map((sign) => ({ re: (-c * (1 + v)) / 2, im: sign * Math.sqrt(w * w * v - ((c * (1 + v)) / 2) ** 2) })),
    );
    return { A, n: 2 * n, values, asks: ALL };
  },
  /** A walk on a torus with a bias, whose matrix is normal and irreducible. With no staying it is periodic. */
  'markov chain'(roll) {
    const [mx, my] = roll.pick([
      [2100, 1],
      [700, 3],
      [46, 46],
    ]);
    const [stay, forward] = [roll.pick([0, 0.3]), 0.2 + 0.6 * roll.uniform()];
    const A = new Entries();
    const moves = [
      [0, 0, stay],
      [1, 0, (1 - stay) * forward],
      [0, 1, (1 - stay) * (1 - forward)],
    ];
    const values = range(mx * my).map((p) => {
      const [x, y] = [Math.floor(p / my), p % my];
      for (const [dx, dy, chance] of moves) A.put(((x + dx) % mx) * my + ((y + dy) % my), p, chance);
      const angles = moves.map(([dx, dy]) => 2 * Math.PI * ((dx * x) / mx + (dy * y) / my));
      const [re, im] = [Math.cos, Math.sin].map((part) =>
        moves.reduce((sum, move, i) => sum + move[2] * part(angles[i]), 0),
      );
      return { re, im };
    });
    return { A, n: mx * my, values, asks: ALL.filter((ask) => ask !== 'SM') };
  },
  /** Pairs that fill a box, mixed by two layers of plane rotations so that the matrix is irreducible. */
  box(roll) {
    const n = 2200;
    const values = range(n / 2).flatMap(() => {
      const [re, im] = [-roll.uniform(), roll.uniform()];
      return [
        { re, im },
        { re, im: -im },
      ];
    });
    const A = new Entries();
    const mixed = (i) => [[i, 0.8], i % 2 ? [(i + 1) % n, 0.6] : [(i + n - 1) % n, -0.6]];
    for (const [i, { re, im }] of values.entries()) {
      for (const [j, entry] of [
        [i, re],
        [i ^ 1, im],
      ]) {
        for (const [p, x] of mixed(i)) for (const [q, y] of mixed(j)) A.put(p, q, x * entry * y);
      }
    }
    return { A, n, values, asks: ALL };
  },
  /** A damped oscillator's Lindblad generator, which is triangular. */
  lindblad(roll) {
    const [levels, kappa, kerr] = [46, 0.05 + 0.2 * roll.uniform(), roll.pick([0, 0.013])];
    const [A, energy] = [new Entries(), (a) => a + (kerr * a * (a - 1)) / 2];
    const values = range(levels ** 2).map((i) => {
      const [a, b] = [Math.floor(i / levels), i % levels];
      const value = { re: (-kappa * (a + b)) / 2, im: energy(b) - energy(a) };
      A.put(i, i, value.re, value.im);
      if (Math.max(a, b) + 1 < levels) A.put(i, i + levels + 1, kappa * Math.sqrt((a + 1) * (b + 1)));
      return value;
    });
    return { A, n: levels ** 2, values, asks: ['LR', 'SM', 'LI', 'SI'], isSensitive: true };
  },
  convection(roll) {
    const [mx, my] = roll.pick([
      [46, 46],
      [50, 51],
      [2100, 1],
    ]);
    const [A, drift] = [new Entries(), roll.pick([0.02, 0.3, 0.9])];
    stencil(mx, my, (i, j, value) => A.put(i, j, value), drift);
    const across = my > 1 ? line(my, drift) : [2];
    return {
      A,
      n: mx * my,
      values: sums(line(mx, drift), across).map(real),
      asks: REAL,
      isSensitive: my === 1 && drift > 0.1,
    };
  },
  /** Three equal parts, so that multiplicities reach six and more. */
  'symmetric to rounding'(roll) {
    const [m, A, B, stiffness] = [27, new Entries(), new Entries(), 1e9 * roll.power(2)];
    for (const first of [0, m * m, 2 * m * m])
      stencil(m, m, (i, j, value) => A.put(first + i, first + j, stiffness * value));
    for (const p of range(3 * m * m)) {
      B.put(p, p, 3);
      if (p > m)
        [
          A.put(p, p - m - 1, 1e-16 * stiffness * roll.uniform()),
          A.put(p - m - 1, p, -1e-16 * stiffness * roll.uniform()),
        ];
    }
    const values = sums(line(m), line(m)).flatMap((value) => Array(3).fill(real((value * stiffness) / 3)));
    return { A, B, n: 3 * m * m, values, asks: REAL };
  },
};

const distance = (a, b) => Math.hypot(a.re - b.re, a.im - b.im);
const KEYS = {
  LM: (z) => -distance(z, real(0)),
  SM: (z) => distance(z, real(0)),
  LR: (z) => -z.re,
  SR: (z) => z.re,
  LI: (z) => -z.im,
  SI: (z) => z.im,
};

/** Solves case `seed`. `isRight` allows any choice among ties; `excess` is the largest true error over `errors`. */
export async function differentialCase(seed) {
  const roll = dice(seed);
  const kind = Object.keys(KINDS)[seed % Object.keys(KINDS).length];
  const { A, B, n, values, asks, isSensitive = false } = KINDS[kind](roll);
  const [ask, k] = [roll.pick(asks), Math.round(50 ** roll.uniform())];
  const near = roll.pick(values);
  const target = roll.uniform() < 0.2 ? near : { re: near.re * 1.0003, im: near.im * 0.999 };
  const key = ask === 'target' ? (z) => distance(z, target) : KEYS[ask];
  const options = { k, B: B?.matrix(n), threads: 1, ...(ask === 'target' ? { target } : { which: ask }) };
  const report = { seed, kind, ask, k, isSensitive };
  const result = await eigs(A.matrix(n), options).catch((error) => error);
  if (result instanceof Error) return { ...report, isRight: false, warnings: [result.code ?? result.stack], excess: 0 };

  const rest = [...values];
  const scale = Math.max(...values.map(KEYS.SM));
  const matched = result.values.map((value) => {
    const distances = rest.map((other) => distance(other, value));
    return rest.splice(distances.indexOf(Math.min(...distances)), 1)[0];
  });
  const slack = (z) => 1e-6 * KEYS.SM(z) + 1e-12 * scale;
  const runnerUp = Math.min(...rest.map(key));
  const isRight =
    matched.length === k &&
    matched.every((z, j) => distance(z, result.values[j]) <= slack(z) && key(z) <= runnerUp + slack(z));
  // The closed forms have rounding errors of their own.
  const excesses = matched.map(
    (z, j) => (distance(z, result.values[j]) - 4 * Number.EPSILON * scale) / result.errors[j] || 0,
  );
  const { matvecs } = result.stats;
  return {
    ...report,
    isRight,
    warnings: result.warnings.map(({ code }) => code),
    excess: Math.max(0, ...excesses),
    matvecs,
  };
}
