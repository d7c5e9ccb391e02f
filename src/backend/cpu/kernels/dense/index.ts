// The unitary dense eigensolvers, real and complex. The drivers in src/dense call these in short steps.
// Matrices are column-major, and their leading dimension is their number of rows unless `ld` gives it.
export { diagonalValues } from './blocks';
export { addVector, normalizeVector, overlap } from './eigenvector';
export { choleskyColumn, jacobiSweep, solveInPlace, solveTriangular } from './factor';
export { reduceColumn, selectForm } from './form';
export { blockReflector, panelColumn, panelImage, panelProduct, qrColumn, qrUpdate } from './householder';
export { adjointInPlace, copyColumns, euclideanNorm, largestPart, oneNorm, scaleParts } from './matrix';
export { deflateEarly, moveBlock } from './reorder';
export { replay } from './replay';
export { secularRoots, secularVectors, secularWeights } from './secular';
export { addSizes, weightedNorm } from './sizes';
export { activeBlock, chaseChain, iterate, sweep } from './sweep';
export { extractTridiagonal, restorePhases, rotateReal, tridiagonalQr } from './tridiagonal';
export { solveShifted, triangularVectors } from './vectors';
