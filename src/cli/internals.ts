// All that the command line takes from below the public entries. Exporting these would fix them for ever, and copies
// would drift from the library's own behaviour.

// Under a limit on address space, the command sizes the heaps.
export { MAX_PAGES, PAGE } from '../backend/cpu/memory.js';
// With --digits, files are lined up and vectors are labelled as without it.
export { csvPieces } from '../io/delimited.js';
// A job's folder keeps its labels as a .dof file.
export { readLabels, writeLabels } from '../io/labels.js';
// A number in an argument is spelt as one in a file.
export { plainComplex, plainDecimal, toDouble } from '../io/notation.js';
// `info` reports the structure and the norm that the solvers will see.
export { toSparse } from '../matrix/matrix-like.js';
export { norm1, symmetryOf } from '../matrix/sparse-algebra.js';
// A path gets the same messages as in `ritzkit/node`.
export { formatOfPath, loadPath, pathError, pathOfLabels, savePath } from '../node/paths.js';
export { readExactMatrices } from '../precise/read-exact.js';
// A malformed formula is refused before any file is read.
export { parseFormula } from '../rational/formula.js';
export { finish } from '../run/pacer.js';
