import { expect, test } from 'vitest';
import { nearestDouble } from '../../src/io/decimal.js';
import { readMatrix } from '../../src/io/read-matrix.js';
import { Random } from '../../src/run/random.js';

const random = new Random();
const below = (limit) => Math.floor(limit * Math.abs(random.next()));
const digits = (count) => Array.from({ length: count }, () => below(10)).join('');

async function read(words) {
  const matrix = await readMatrix(`%%MatrixMarket matrix array real general\n${words.length} 1\n${words.join('\n')}\n`);
  return matrix.column(0).re;
}

async function expectSameAsNumber(words) {
  const finite = words.filter((word) => Number.isFinite(Number(word)));
  const values = await read(finite);
  expect(finite.filter((word, p) => !Object.is(values[p], Number(word)))).toEqual([]);
}

test('doubles of every size, printed to any length, read back as Number() reads them', async () => {
  const words = Array.from(
    { length: 40_000 },
    () => random.next() * (1 + random.next() * 1e-9) * 10 ** (below(630) - 322),
  );
  await expectSameAsNumber(words.flatMap((x) => [String(x), x.toExponential(16), x.toExponential(below(35))]));
});

test('random digits, with the point anywhere, are rounded as Number() rounds them', async () => {
  const word = () => `${digits(below(18))}.${'0'.repeat(below(4) ** 2)}${digits(1 + below(18))}E${below(600) - 300}`;
  await expectSameAsNumber(Array.from({ length: 50_000 }, word));
});

test('ties between two doubles, and their nearest neighbours in 17 to 30 digits, are rounded as Number() rounds them', async () => {
  const words = Array.from({ length: 15_000 }, () => {
    // (2m + 1)·2^e, with m of 53 bits, is a tie.
    const odd = (1n << 53n) + (BigInt(below(2 ** 26)) << 27n) + BigInt(2 * below(2 ** 26) + 1);
    const power = below(2) ? below(60) - 20 : below(1600) - 800;
    const exact = String(power < 0 ? odd * 5n ** BigInt(-power) : odd << BigInt(power));
    const kept = exact.slice(0, 17 + below(14));
    const exponent = Math.min(power, 0) + exact.length - kept.length;
    return [-1n, 0n, 1n].map((step) => `${BigInt(kept) + step}e${exponent}`);
  });
  await expectSameAsNumber(words.flat());
});

test('the ends of the range, and odd spellings, are read as Number() reads them', async () => {
  await expectSameAsNumber([
    ...['0', '-0', '-0.0e5', '0e999999', '+1', '5.', '.5', '-.5e-0', '007', '1e22', '1e23', '1e+0000000002', '1e-400'],
    ...['4.9e-324', '2.4703282292062327e-324', '2.4703282292062328e-324', '2.2250738585072011e-308'],
    ...['1.7976931348623157e308', '9007199254740993', `9007199254740993.${'0'.repeat(900)}1`, `0.${'0'.repeat(300)}1`],
  ]);
});

test("Fortran's exponents and Unicode's minus signs are read", async () => {
  const words = ['1.5D+02', '1.5d-2', '2.5Q1', '1.25-100', '-.125+101', '−3', '–4.5e−1'];
  expect([...(await read(words))]).toEqual([150, 0.015, 25, 1.25e-100, -1.25e100, -3, -0.45]);
});

test('seventeen digits need no string, unless they are a tie', () => {
  expect(nearestDouble(314159265358979, 31, 2, -16)).toBe(Math.PI);
  expect(nearestDouble(900719925474099, 3, 1, 0)).toBeNaN();
});
