// A file cut inside its last number still parses. It shows only as a missing line end after a number that stops short
// of the fixed format which the numbers before it share.

/** So many values with digits and exponent laid out alike, in so many characters or more, show a fixed format. */
const FIXED_FORMAT = { values: 3, characters: 6 };
const TAIL_BYTES = 1024;

export const CUT_IN_NUMBER =
  'The last number is shorter than those before it and has no line end, so the file seems cut short in mid-number. If it is complete, add a line end.';

/** The numbers start at the offset `start`. */
export function isCutInNumber(bytes: Uint8Array, start: number): boolean {
  const tail = String.fromCharCode(...bytes.subarray(Math.max(start, bytes.length - TAIL_BYTES)));
  const shapes = tail
    .split(/[\r\n]+/)
    .slice(1)
    .map((line) => (/\.\S*$/.exec(line.trimEnd())?.[0] ?? '').replace(/\d/g, '0').replace(/-/g, '+'));
  const last = shapes.pop() ?? '';
  const [format] = shapes;
  const isFixed = shapes.length >= FIXED_FORMAT.values && shapes.every((shape) => shape === format);
  return (
    isFixed &&
    format.length >= FIXED_FORMAT.characters &&
    format !== last &&
    format.startsWith(last) &&
    /\S$/.test(tail)
  );
}
