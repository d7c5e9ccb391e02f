// Small problems to try, as Matrix Market files, so that they take the same path as a visitor's own.
import { assemble, type Put } from '../math/assemble.js';
import type { Kind, Role } from './kinds.js';

export interface Example {
  kind: Kind;
  files(): Partial<Record<Role, File>>;
  formulas?: Partial<Record<Role, string>>;
  /** The controls that suit it. The others take their defaults. */
  controls: Record<string, string> & { chosen: string };
}

function matrixFile(name: string, size: number, fill: (put: Put) => void, rows: number = size): File {
  const { row, col, re } = assemble(size, fill);
  const lines = Array.from(re, (value, p) => `${row[p] + 1} ${col[p] + 1} ${value}\n`);
  return new File(
    [`%%MatrixMarket matrix coordinate real general\n${rows} ${size} ${lines.length}\n`, lines.join('')],
    name,
  );
}

/** Row i has `band(i)`, whose first entry lies `below` places left of the diagonal. */
function bandFile(name: string, size: number, below: number, band: (i: number) => number[]): File {
  return matrixFile(name, size, (put) => {
    for (let i = 0; i < size; i++) for (const [d, value] of band(i).entries()) put(i, i + d - below, value);
  });
}

export const identityFile = (size: number): File => bandFile('identity.mtx', size, 0, () => [1]);

/** ν∇²u − w·∇u on [−1, 1]², by central differences, for a wind w that turns faster near the middle. */
function vortex(): File {
  const [m, viscosity] = [64, 0.02];
  const h = 2 / (m + 1);
  return matrixFile('vortex.mtx', m * m, (put) => {
    for (let p = 0; p < m * m; p++) {
      const [i, j] = [p % m, Math.floor(p / m)];
      const [x, y] = [(i + 1) * h - 1, (j + 1) * h - 1];
      const turn = 1 / (1 + x * x + y * y);
      put(p, p, (-4 * viscosity) / h ** 2);
      for (const side of [-1, 1]) {
        if (i + side >= 0 && i + side < m) put(p, p + side, viscosity / h ** 2 + (side * turn * y) / (2 * h));
        put(p, p + side * m, viscosity / h ** 2 - (side * turn * x) / (2 * h));
      }
    }
  });
}

/** A Gaussian blur of 200 samples, with the 40 more over which it spreads them. */
function blur(): File {
  const [size, reach, width] = [200, 20, 2];
  const fill = (put: Put): void => {
    for (let j = 0; j < size; j++) {
      for (let d = -reach; d <= reach; d++)
        put(j + reach + d, j, Math.exp(-0.5 * (d / width) ** 2) / (width * Math.sqrt(2 * Math.PI)));
    }
  };
  return matrixFile('blur.mtx', size, fill, size + 2 * reach);
}

export const EXAMPLES: Record<string, Example> = {
  vortex: { kind: 'matrix', files: () => ({ A: vortex() }), controls: { chosen: '14' } },
  grcar: {
    kind: 'matrix',
    files: () => ({ A: bandFile('grcar.mtx', 60, 1, () => [-1, 1, 1, 1, 1]) }),
    controls: { which: 'all', chosen: '1' },
  },
  string: {
    kind: 'structure',
    files: () => ({
      K: bandFile('stiffness.mtx', 2000, 1, () => [-4e6, 8e6, -4e6]),
      M: bandFile('mass.mtx', 2000, 0, (i) => [i % 400 === 199 ? 300 : 1]),
    }),
    controls: { count: '12', chosen: '7' },
  },
  chain: {
    kind: 'structure',
    files: () => ({
      K: bandFile('stiffness.mtx', 80, 1, () => [-1, 2.1, -1]),
      C: bandFile('damping.mtx', 80, 0, (i) => [0.02 + 0.5 * (i / 80) ** 4]),
      M: bandFile('mass.mtx', 80, 0, (i) => [1 + (i % 2)]),
    }),
    controls: { which: 'all', target: '0.5i', count: '8', chosen: '100' },
  },
  // The heat equation on (0, π), with a feedback that acts after a time of 1: u′ = u″ − b(x)u(t − 1).
  delay: {
    kind: 'nonlinear',
    files: () => ({
      A0: bandFile('diffusion.mtx', 500, 1, () => [1, -2, 1].map((weight) => weight * (501 / Math.PI) ** 2)),
      A1: identityFile(500),
      A2: bandFile('feedback.mtx', 500, 0, (i) => [-2 - (2 * i) / 500]),
    }),
    formulas: { A0: '1', A1: '-z', A2: 'exp(-z)' },
    controls: { which: 'region', re: '-2 to 1', im: '-20 to 20', chosen: '1' },
  },
  blur: { kind: 'singular', files: () => ({ A: blur() }), controls: { end: 'all', chosen: '12' } },
};
