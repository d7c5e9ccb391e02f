export type { Backend } from './backend/backend.js';
export type { Complex, ComplexVector, Scalar } from './matrix/complex.js';
export { DenseMatrix } from './matrix/dense-matrix.js';
export type { MathjsMatrix, MatrixLike, MlMatrix } from './matrix/matrix-like.js';
export { SparseMatrix } from './matrix/sparse-matrix.js';
export { EigenError, type EigenErrorCode } from './run/error.js';
export type { EigenResult, GpuStats, Progress, RunOptions, Stats, Warning } from './run/types.js';
