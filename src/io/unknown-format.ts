// What to tell someone whose file is in no format that is read.
import { describe, type EigenError } from '../run/error.js';
import { latin1 } from './binary.js';
import { fileError, type InputFile } from './input-file.js';
import { textOf } from './text.js';

const START_BYTES = 512;

/** Patterns for the first bytes, as Latin-1. */
const SIGNATURES: [pattern: RegExp, problem: string][] = [
  [/^.{257}ustar/s, 'This is a tar archive. Unpack it, and read the file inside.'],
  [/^(BZh\d|\xfd7zXZ|\(\xb5\/\xfd|7z\xbc\xaf)/, 'The file is compressed, but not with gzip. Decompress it first.'],
  [/^\x89HDF/, 'This is an HDF5 file, but not one of MATLAB. Save the matrix as .npy, .npz, .mtx or a MAT file.'],
  [/^\xd0\xcf.\xe0/s, 'This is a workbook. Save the sheet as CSV.'],
  [
    /^\x80[^ -~][\x95c(}\]]/,
    'This is a Python pickle, which is never loaded. Save it with numpy.save or scipy.sparse.save_npz.',
  ],
  [/^(Octave-1-|(#.*\s+)?# name: .*\s+# type: )/, "This is in Octave's own format. Save it again: save -v7 A.mat A"],
  [/^Mat Object:.*\n.*\nrow 0:|^%Mat Object:/, "This is PETSc's printout of a matrix. Save it with a binary viewer."],
  [
    /^\s*(\w+\s*=\s*)?[[{][\s[{(]*[-+]?\.?\d[-+\d.,;*eij()[\]{} \t]*([\r\n]|$)/i,
    'This is an array in brackets, as in JSON or in a program. Save it as CSV, or write one row a line with no brackets.',
  ],
];

/**
 * The error for a file that is known not to be delimited text, though parts of it might pass as such.
 * `text` is the file as `decodeText` gives it, which leaves a binary file as it is.
 */
export function foreignFormat({ name, bytes }: InputFile): EigenError | undefined {
  const start = latin1(bytes, START_BYTES);
  const signature = SIGNATURES.find(([pattern]) => pattern.test(start));
  if (signature) return fileError(name, signature[1], 'unsupported');
  if (/^\s*<(!doctype|html)/i.test(start)) {
    return fileError(name, 'This is a web page, not a matrix. Check the address that it was downloaded from.');
  }
  if (/^.*\bmatrix[ \t]+(coordinate|array)[ \t]+(real|complex|integer|pattern)\b/im.test(start)) {
    return fileError(name, 'The banner is damaged: Matrix Market starts with "%%MatrixMarket matrix".');
  }
  if (/^(.*\s+)?(\d+ +){2,4}\d+ *[\r\n]+[rcpiq][suhzr][ae]\s/i.test(start)) {
    return fileError(
      name,
      'The Harwell–Boeing header is cut short or damaged: its third line must hold a type and sizes.',
    );
  }
  return start.includes('\0') ? fileError(name, 'The format is unknown, and the file is not text.') : undefined;
}

export function unknownFormat({ name, bytes }: InputFile, wasString: boolean): EigenError {
  const start = latin1(bytes, START_BYTES);
  if (start.length === bytes.length && start.trim() === '') return fileError(name, 'The file is empty.');
  if (wasString && /^[^\r\n]*\.[a-z]\w*$/i.test(start)) {
    return fileError(
      name,
      `A string is taken as the file's text, but ${describe(start)} looks like its name. Pass its contents.`,
    );
  }
  const firstLine = start.trimStart().split(/[\r\n]/)[0];
  const shown = describe(textOf(Uint8Array.from(firstLine, (character) => character.charCodeAt(0))));
  return fileError(
    name,
    `The format is unknown: there is no Matrix Market banner, Harwell–Boeing header or row of numbers. The file starts with ${shown}.`,
  );
}
