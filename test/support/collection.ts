// The cases of reference/collection.json, hard-cases.json and nlevp.json. Empty where the shared folder is absent.
import { DenseMatrix, readMatrix } from '../../src/index.js';
import { hasShared, sharedBytes, sharedJson } from './shared.js';

export const sharedMatrix = (name) => name && readMatrix(sharedBytes(`matrices/${name}.mtx.gz`));

export async function collectionCase(id) {
  const entry = sharedJson('reference/collection.json').cases.find((candidate) => candidate.id === id);
  return { ...entry, A: await sharedMatrix(entry.A), B: await sharedMatrix(entry.B) };
}

export function hardEigsCases() {
  const cases = hasShared ? sharedJson('reference/hard-cases.json').cases : [];
  return cases
    .filter(({ call }) => call === 'eigs')
    .map(({ A, B, initial, options, ...rest }) => ({
      ...rest,
      A: DenseMatrix.from(A.re),
      B: B && DenseMatrix.from(B.re),
      options: { ...options, initial: initial && DenseMatrix.from(initial.map((entry) => [entry])) },
    }));
}

export const nlevpPolynomials = () => (hasShared ? sharedJson('reference/nlevp.json').polynomial : []);

export function nlevpCoefficients({ file, degree }) {
  const bytes = sharedBytes(`nlevp/${file}.mat`);
  return Promise.all(Array.from({ length: degree + 1 }, (_, i) => readMatrix(bytes, { variable: `A${i}` })));
}
