// All that `ritzkit/node` takes from below the public entries. Exporting these would fix them for ever, and copies
// would drift from the library's own behaviour.

export { onBoundary } from '../call/doubts.js';
export { checkRunOptions } from '../call/options.js';
// A file is refused by the library's own limit, before it is read.
export { checkFileSize } from '../io/input-file.js';
// A file by path takes the same options as one in memory, and its labels are written as they are read.
export { checkLabels, writeLabels } from '../io/labels.js';
export { READ_OPTIONS } from '../io/read-matrix.js';
// The SLEPc engine is a second front for `eigs` and `polyeigs`. It must take the same input with the same defaults and
// errors, see the same structure, and rank and check its pairs in the same way.
export { abs, complex, conj, mul, ONE, scale, sub } from '../matrix/complex.js';
export { isLinearOperator } from '../matrix/linear-operator.js';
export { toDense, toMatrix, toSparse } from '../matrix/matrix-like.js';
export { norm1, sparseIdentity, symmetryOf } from '../matrix/sparse-algebra.js';
export { Area } from '../problem/region.js';
export { type End, Selection } from '../problem/selection.js';
export { checkChoice, checkInteger, checkKeys } from '../run/checks.js';
export { describe, invalidInput } from '../run/error.js';
export { Pacer, type Steps } from '../run/pacer.js';
export { DEFAULT_SEED } from '../run/random.js';
export { checkPolynomialInput } from '../solve/polyeigs/input.js';
export { checkSparseInput, SPARSE_OPTIONS, type SparseInput } from '../solve/sparse/input.js';
export { compareParts, placesIn } from '../verify/boundary.js';
