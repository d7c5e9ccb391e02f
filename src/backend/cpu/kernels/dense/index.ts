// The unitary dense eigensolvers, real and complex. The drivers in src/dense call these in short steps.
// Matrices are column-major, and their leading dimension is their number of rows unless `ld` gives it.
export { diagonalValues } from './blocks';
export { choleskyColumn, jacobiSweep, solveInPlace, solveTriangular } from './factor';
export { clearColumn, selectForm } from './form';
export { expandReflectors, qrColumn, qrUpdate, similarityColumn, similarityUpdate } from './householder';
export { adjointInPlace, copyColumns, euclideanNorm, largestPart, oneNorm, scaleParts } from './matrix';
export { deflateEarly, moveBlock } from './reorder';
export { replay } from './replay';
export { activeBlock, chaseChain, iterate, sweep } from './sweep';
export { extractTridiagonal, lastCoupled, tridiagonalSweep } from './tridiagonal';
export { triangularVectors } from './vectors';
