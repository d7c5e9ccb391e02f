// All that the command line takes from below the public entries. Exporting these would fix them for ever, and copies
// would drift from the library's own behaviour.

// Under a limit on address space, the command sizes the heaps.
export { MAX_PAGES, PAGE } from '../backend/cpu/memory.js';
// A number in an argument is spelt as one in a file.
export { plainComplex, plainDecimal, toDouble } from '../io/notation.js';
// `info` reports the structure and the norm that the solvers will see.
export { toSparse } from '../matrix/matrix-like.js';
export { norm1, symmetryOf } from '../matrix/sparse-algebra.js';
// A path gets the same messages as in `ritzkit/node`.
export { formatOfPath, loadPath, pathError, savePath } from '../node/paths.js';
