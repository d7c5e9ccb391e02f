// What to tell someone whose file is in no format that is read.
import { describe, type EigenError } from '../run/error.js';
import { fileError, type InputFile } from './input-file.js';
import { textOf } from './text.js';

const CONVERT = 'Only Matrix Market is read: convert it, for example with scipy.io.mmwrite.';

/** Patterns for the first bytes, as Latin-1. */
const SIGNATURES: [pattern: RegExp, problem: string][] = [
  [/^.{257}ustar/s, 'This is a tar archive. Unpack it, and read the .mtx file inside.'],
  [/^(BZh\d|\xfd7zXZ|\(\xb5\/\xfd|7z\xbc\xaf)/, 'The file is compressed, but not with gzip. Decompress it first.'],
  [/^PK[^ -~]{2}.{26}\w+\.npy/s, `This is a NumPy archive. ${CONVERT}`],
  [/^PK[^ -~]{2}/, 'This is a zip archive. Unpack it, and read the .mtx file inside.'],
  [/^\x93NUMPY/, `This is a NumPy file. ${CONVERT}`],
  [/^MATLAB \d/, `This is a MATLAB file. ${CONVERT}`],
];

/** `text` is the file as `decodeText` gives it, which leaves a binary file as it is. */
export function unknownFormat({ name, bytes }: InputFile, wasString: boolean): EigenError {
  const start = String.fromCharCode(...bytes.subarray(0, 512));
  const signature = SIGNATURES.find(([pattern]) => pattern.test(start));
  if (signature) return fileError(name, signature[1], 'unsupported');
  if (start.length === bytes.length && start.trim() === '') return fileError(name, 'The file is empty.');
  if (/^\s*<(!doctype|html)/i.test(start)) {
    return fileError(name, 'This is a web page, not a matrix. Check the address that it was downloaded from.');
  }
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
    `The format is unknown. A Matrix Market file starts with a line such as "%%MatrixMarket matrix coordinate real general", but this one ${start.includes('\0') ? 'is not text' : `starts with ${shown}`}.`,
  );
}
