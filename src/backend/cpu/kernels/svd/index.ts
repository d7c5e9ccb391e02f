// The dense singular value decomposition, real and complex. The drivers in src/dense/svd call these in short steps.
export { bidiagonalQr } from './bidiagonal-qr';
export { extractBidiagonal, finishRow, reflectColumn, sweepColumns } from './bidiagonalize';
export { residualNorms, singularVectors } from './vectors';
