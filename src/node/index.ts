export { readMatrixFile, type WriteFileOptions, writeMatrixFile } from './files.js';
export { readSlepcResult, Slepc, type SlepcOptions } from './slepc/engine.js';
export type { SlepcResult } from './slepc/result.js';
