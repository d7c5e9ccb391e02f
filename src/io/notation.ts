// Real and complex numbers as people and programs write them. Each is respelt as JavaScript would write it, digit for
// digit, so that it can be rounded to a double or kept exact.

/** The longest exact decimal form of a double has 1,077 characters. */
export const MAX_NUMBER_LENGTH = 4096;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const FRACTION = /^[+-]?\d+\/[1-9]\d*$/;
const MINUS_SIGNS = /[\u2010-\u2013\u2212]/g;
/** What programs write for a value that is not finite, or is missing. */
const NOT_FINITE = /^\W{0,2}(?:inf|infinity|nan|na|n\/a|null|none|indeterminate|1\.#\w+|∞)(?:\W.*)?$/i;
/** The errors of a spreadsheet, such as #DIV/0!. */
export const SPREADSHEET_ERROR = /^#(?:N\/A|[A-Z]{3,5}(?:\/0)?[!?])/;

/** With a Unicode minus, Fortran's D or Mathematica's *^. Gives nothing if the word is no real number. */
export function plainDecimal(word: string): string | undefined {
  const plain = word
    .replace(MINUS_SIGNS, '-')
    .replace(/[dq]|\*\^/i, 'e')
    // Fortran drops the letter from an exponent of three digits.
    .replace(/^([+-]?\d*\.\d+)([+-]\d{3})$/, '$1e$2');
  return DECIMAL.test(plain) ? plain : undefined;
}

const plainPart = (word: string): string | undefined => (FRACTION.test(word) ? word : plainDecimal(word));

function both(re: string, im: string): [re: string, im: string] | undefined {
  const [x, y] = [plainPart(re), plainPart(im)];
  return x && y ? [x, y] : undefined;
}

/**
 * 1+2i (MATLAB), (1+2j) (NumPy), 1 + 2im (Julia), 1+2*I (Mathematica), (1,2) (C++), or either part alone.
 * Each part is a decimal or a fraction p/q. Gives nothing if the text is no number.
 */
export function plainComplex(text: string): [re: string, im: string] | undefined {
  if (text.length > MAX_NUMBER_LENGTH) return undefined;
  if (DECIMAL.test(text)) return [text, '0'];
  const tight = text
    .trim()
    .replace(MINUS_SIGNS, '-')
    .replace(/\s+/g, ' ')
    .replace(/ ?([-+*(),ij]) ?/gi, '$1');
  const inner = /^\((.*)\)$/.exec(tight)?.[1];
  const pair = inner?.split(',');
  if (pair?.length === 2) return both(pair[0], pair[1]);
  // Older versions of numpy.savetxt write (1+-2j).
  const bare = inner?.replace('+-', '-') ?? tight;
  const unit = /(?:(?<=[\d.])\*)?(?:im|i|j)$/i.exec(bare);
  if (!unit) return both(bare, '0');
  // The imaginary part starts at the last sign that belongs to no exponent.
  const start = bare.slice(0, unit.index).search(/(?<![edq^])[+-](?:[^+-]|(?<=[edq^])[+-])*$/i);
  const im = bare.slice(Math.max(0, start), unit.index);
  return both(start > 0 ? bare.slice(0, start) : '0', /^[+-]?$/.test(im) ? `${im}1` : im);
}

/** The double nearest a part that `plainComplex` gives. */
export function toDouble(part: string): number {
  const slash = part.indexOf('/');
  return slash < 0 ? Number(part) : Number(part.slice(0, slash)) / Number(part.slice(slash + 1));
}

export const isNotFinite = (word: string): boolean => NOT_FINITE.test(word) || SPREADSHEET_ERROR.test(word);

/** What is wrong with a word whose value is infinite or NaN. */
export function whyNoNumber(word: string, value: number): string {
  const finite = 'every entry of a matrix must be a finite number';
  if (!Number.isNaN(value)) return `is too large for double precision: ${finite}`;
  if (isNotFinite(word)) return `is not finite: ${finite}`;
  if (word.includes('\0')) return 'holds zero bytes: the file is damaged, or was not written to its end';
  return 'is not a number';
}
