export { readMatrixFile, type WriteFileOptions, writeMatrixFile } from './files.js';
