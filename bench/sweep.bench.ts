// Sweeps of 40 steps beside 40 cold solves, on one thread. The matrices are assembled beforehand. ONLY names the cases to
// run, by their first word.
import {
  type Complex,
  type DenseMatrix,
  eigs,
  polyeigs,
  type SweepOptions,
  type SweepProblem,
  sweep,
} from '../src/index.js';
import { resonator, rotor, steelBlock } from '../src/models/index.js';
import { formatSeconds, isWanted, printTable } from './measure.js';
import { photonicCrystal, stirredSquare } from './sweep/problems.js';

const STEPS = 40;
/** One step in so many is also solved by a call that starts from the vectors of the step before. */
const SAMPLING = 4;
const shaft = rotor({ elements: 200 });

const CASES: Record<string, [(p: number) => SweepProblem, from: number, to: number, SweepOptions]> = {
  'resonator 150², permittivity': [
    (permittivity) => resonator({ points: 150, permittivity }),
    12,
    14,
    { k: 6, target: 20 },
  ],
  'resonator 20³, permittivity': [
    (permittivity) => resonator({ points: 20, dimensions: 3, permittivity }),
    12,
    13,
    { k: 6, target: 20 },
  ],
  'band diagram 100²': [(phase) => photonicCrystal(100, phase), 0.05, Math.PI, { k: 8, target: 0 }],
  'convection 100², speed': [(speed) => stirredSquare(100, speed), 10, 30, { k: 6, target: 0 }],
  'rotor of 200 elements, speed': [shaft.at, 0, 1000, { ...shaft.options, k: 6 }],
  'steel block 40 × 8 × 6, height': [
    (height) => steelBlock({ cells: [40, 8, 6], sides: [1, 0.2, height] }),
    0.1,
    0.25,
    { k: 8, target: 0 },
  ],
};

function solve(problem: SweepProblem, options: object): ReturnType<typeof eigs> {
  const all = { ...options, threads: 1 };
  if ('A' in problem) return eigs(problem.A, { ...all, B: problem.B });
  return polyeigs((problem as Extract<SweepProblem, { coefficients: unknown }>).coefficients, all);
}

/** With its processor time, which on one thread is disturbed less than the clock by other work on the machine. */
async function timed<T>(work: () => Promise<T>): Promise<[T, number]> {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return [result, (user + system) / 1e6];
}

const apart = (a: Complex, b: Complex): number => Math.hypot(a.re - b.re, a.im - b.im) / Math.hypot(b.re, b.im);

const rows = [];
for (const [name, [assemble, from, to, options]] of Object.entries(CASES)) {
  if (!isWanted(name.split(/[ ,]/)[0])) continue;
  const parameters = Array.from({ length: STEPS }, (_, i) => from + ((to - from) * i) / (STEPS - 1));
  const problems = new Map(parameters.map((p) => [p, assemble(p)]));
  const problemAt = (p: number): SweepProblem => problems.get(p) ?? assemble(p);
  await sweep(problemAt, parameters.slice(0, 8), { ...options, threads: 1 });
  const [{ branches, stats }, seconds] = await timed(() => sweep(problemAt, parameters, { ...options, threads: 1 }));
  const [cold, sampled, warm] = [0, 1, 2].map(() => ({ seconds: 0, solves: 0 }));
  let initial: DenseMatrix | undefined;
  for (const [i, parameter] of parameters.entries()) {
    const isSampled = i % SAMPLING === 1;
    const count = async (tallies: (typeof cold)[], start?: DenseMatrix): Promise<DenseMatrix> => {
      const [result, seconds] = await timed(() => solve(problemAt(parameter), { ...options, initial: start }));
      for (const tally of tallies) {
        tally.seconds += seconds;
        tally.solves += result.stats.preconditionerCalls;
      }
      return result.vectors;
    };
    if (isSampled) await count([warm], initial);
    initial = await count(isSampled ? [cold, sampled] : [cold]);
  }
  const { values } = await solve(problemAt(parameters[STEPS - 1]), { ...options, k: 3 * branches.length });
  const gap = Math.max(
    ...branches.map((branch) => Math.min(...values.map((value) => apart(branch[STEPS - 1], value)))),
  );
  rows.push([
    ...[name, formatSeconds(cold.seconds), formatSeconds(seconds), (seconds / cold.seconds).toFixed(2)],
    ...[(stats.preconditionerCalls / cold.solves).toFixed(2), gap.toExponential(0)],
    ...[warm.seconds / sampled.seconds, warm.solves / sampled.solves].map((ratio) => ratio.toFixed(2)),
  ]);
}
printTable(
  'Sweeps of 40 steps',
  ['problem', '40 cold solves', 'sweep', 'time (≤ 0.5)', 'solves', 'gap', '`initial`: time', '`initial`: solves'],
  rows,
);
