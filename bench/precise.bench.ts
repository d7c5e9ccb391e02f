// eigPrecise beside mpmath with gmpy2, on one complex symmetric matrix of decimal strings, values only.
// mpmath works at just the digits asked for and checks nothing; eigPrecise parses the strings, and checks every digit.
import { eigPrecise, oscillatorLevels, type PreciseValue } from '../src/precise/index.js';
import { Random } from '../src/run/random.js';
import { bestSeconds, formatSeconds, printTable } from './measure.js';
import { runPython } from './peers/python.js';

const ORDER = 40;

const random = new Random();
const draw = (): PreciseValue => ({ re: random.next().toFixed(15), im: random.next().toFixed(15) });
const lower = Array.from({ length: ORDER }, (_, i) => Array.from({ length: i + 1 }, draw));
const A = lower.map((_, i) => lower.map((_, j) => (j <= i ? lower[i][j] : lower[j][i])));

/** Its time, and the digits in which its worst eigenvalue agrees with ours. */
function mpmath(digits: number, values: PreciseValue[]): { seconds: number; agreed: number } | undefined {
  const script = `
from mpmath import mp
mp.dps = ${digits}
read = lambda z: mp.mpc(z['re'], z['im'])
A = mp.matrix([[read(z) for z in row] for row in ${JSON.stringify(A)}])
seconds, theirs = best_seconds(lambda: mp.eig(A, left=False, right=False), 2)
mp.dps += 10
error = max(min(abs(z - w) for w in theirs) / abs(z) for z in map(read, ${JSON.stringify(values)}))
report(seconds=seconds, agreed=float(-mp.log10(error)))`;
  return runPython(script, { threads: 1, modules: ['mpmath', 'gmpy2'] });
}

const rows: (string | number)[][] = [];
for (const digits of [20, 100]) {
  const { values, stats } = await eigPrecise(A, { digits });
  const seconds = await bestSeconds(() => eigPrecise(A, { digits }), 5, 2);
  const peer = mpmath(digits, values);
  const compared = peer
    ? [formatSeconds(peer.seconds), (peer.seconds / seconds).toFixed(1), peer.agreed.toFixed(1)]
    : [];
  const [peerTime = '', ratio = '', agreed = ''] = compared;
  rows.push([digits, `${stats.arithmetic}, ${stats.workingDigits}`, formatSeconds(seconds), peerTime, ratio, agreed]);
}
printTable(
  `Extended precision, complex symmetric, order ${ORDER}`,
  ['digits', 'working digits', 'eigPrecise', 'mpmath', 'speed-up', 'digits that agree'],
  rows,
);

const levels: (string | number)[][] = [];
for (const power of [3, 5]) {
  for (const digits of [40, 100]) {
    const { stats } = await oscillatorLevels({ power, coupling: '0.8', levels: 2, digits });
    levels.push([power, digits, stats.basis.size, formatSeconds(stats.seconds)]);
  }
}
printTable('Two resonances of an oscillator', ['power', 'digits', 'basis', 'oscillatorLevels'], levels);
