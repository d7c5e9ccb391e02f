export type { Backend, GpuStats } from './backend/backend.js';
export { WebGpuBackend, type WebGpuOptions } from './backend/gpu/webgpu-backend.js';
export type { Progress, RunOptions } from './call/options.js';
export type { EigenResult, Stats, Warning, WarningCode } from './call/result.js';
export type { Inertia } from './factor/factorization.js';
export { type MatrixFile, type MatrixSet, type ReadMatricesOptions, readMatrices } from './io/read-matrices.js';
export { type FileListing, listVariables, type MatrixSource, type ReadOptions, readMatrix } from './io/read-matrix.js';
export { type WriteFormat, type WriteOptions, writeMatrix } from './io/write-matrix.js';
export {
  AdaptiveStopping,
  type AdaptiveStoppingOptions,
  FixedSteps,
  ResidualStopping,
  type ResidualStoppingOptions,
  type StoppingRule,
  ToleranceStopping,
  type ToleranceStoppingOptions,
} from './krylov/stopping.js';
export type { VectorLike } from './matrix/columns.js';
export type { Complex, ComplexVector, Scalar } from './matrix/complex.js';
export { type DenseArrays, DenseMatrix } from './matrix/dense-matrix.js';
export type { Triplets } from './matrix/entries.js';
export type { LinearOperator } from './matrix/linear-operator.js';
export type { MathjsMatrix, MatrixLike, MlMatrix } from './matrix/matrix-like.js';
export { type CsrArrays, SparseMatrix, type TripletArrays } from './matrix/sparse-matrix.js';
export type { MultigridSpec } from './precond/multigrid/options.js';
export type { PreconditionerOption, PreconditionerSpec } from './precond/preconditioner.js';
export type { CoarseProblem, SchwarzSpec } from './precond/schwarz/options.js';
export type { Region } from './problem/region.js';
export type { Which } from './problem/selection.js';
export { EigenError, type EigenErrorCode } from './run/error.js';
export { adjoint, kron, linearCombination, multiply, transpose } from './solve/algebra/algebra.js';
export { rigidBodyModes } from './solve/algebra/rigid-body-modes.js';
export { type EigMethod, type EigOptions, type EigResult, type EigSyncOptions, eig, eigSync } from './solve/eig/eig.js';
export { Htdqls, type HtdqlsOptions } from './solve/eig/htdqls.js';
export { type EigBatchOptions, type EigBatchResult, eigBatch, type MatrixBatch } from './solve/eig-batch/eig-batch.js';
export { type EigsOptions, eigs } from './solve/eigs/eigs.js';
export { factorize } from './solve/factorize/factorize.js';
export type { Factors, FactorsSolveOptions } from './solve/factorize/factors.js';
export { findHopf, LyapunovInverseIteration, type LyapunovInverseIterationOptions } from './solve/hopf/find-hopf.js';
export type { HopfOptions, HopfProblem, HopfResult } from './solve/hopf/problem.js';
export { type TrackHopfOptions, trackHopf } from './solve/hopf/track-hopf.js';
export { type LyapunovOptions, type LyapunovResult, lyapunov } from './solve/lyapunov/lyapunov.js';
export type { NonlinearOptions, NonlinearTerm } from './solve/nonlinear/input.js';
export { nonlinearEigs } from './solve/nonlinear/nonlinear-eigs.js';
export { type PolyeigOptions, polyeig } from './solve/polyeig/polyeig.js';
export { type PolyeigsOptions, polyeigs } from './solve/polyeigs/polyeigs.js';
export type {
  PseudospectrumOptions,
  PseudospectrumProgress,
  PseudospectrumResult,
} from './solve/pseudospectrum/input.js';
export { pseudospectrum } from './solve/pseudospectrum/pseudospectrum.js';
export { Jdcg, type JdcgOptions } from './solve/solvers/jdcg.js';
export { Jdcs, type JdcsOptions } from './solve/solvers/jdcs.js';
export { Jdqz, type JdqzOptions, Rjdqz, type RjdqzOptions } from './solve/solvers/jdqz.js';
export { KrylovSchur, type KrylovSchurOptions } from './solve/solvers/krylov-schur.js';
export { Lobpcg, type LobpcgOptions } from './solve/solvers/lobpcg.js';
export { PolynomialJd, type PolynomialJdOptions } from './solve/solvers/polynomial-jd.js';
export {
  InverseIteration,
  RayleighQuotientIteration,
  type SingleVectorOptions,
} from './solve/solvers/single-vector.js';
export type { SchurResult } from './solve/solvers/sparse-solver.js';
export type { SparseResult } from './solve/sparse/conclusion.js';
export type { SparseOptions } from './solve/sparse/input.js';
export type { EigsMethod } from './solve/sparse/methods.js';
export type { StabilityStats } from './solve/stability/run.js';
export type { RectangularOperator } from './solve/svd/operand.js';
export { type SvdOptions, type SvdResult, type SvdValues, svd } from './solve/svd/svd.js';
export { type SvdsOptions, type SvdsResult, svds } from './solve/svd/svds.js';
export type { SweepOptions, SweepProblem } from './solve/sweep/input.js';
export { type SweepResult, type SweepStats, sweep } from './solve/sweep/sweep.js';
export type { PartialSchur } from './verify/export.js';
export type { Completeness } from './verify/verify.js';
