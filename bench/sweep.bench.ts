// Sweeps of 40 steps beside 40 cold solves, on one thread. The matrices are assembled beforehand. ONLY names the cases to
// run, by their first word.
import { type Complex, eigs, polyeigs, type SweepOptions, type SweepProblem, sweep } from '../src/index.js';
import { resonator, rotor, steelBlock } from '../src/models/index.js';
import { bestSeconds, formatSeconds, isWanted, printTable } from './measure.js';
import { photonicCrystal, stirredSquare } from './sweep/problems.js';

const STEPS = 40;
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

const apart = (a: Complex, b: Complex): number => Math.hypot(a.re - b.re, a.im - b.im) / Math.hypot(b.re, b.im);

const rows = [];
for (const [name, [assemble, from, to, options]] of Object.entries(CASES)) {
  if (!isWanted(name.split(/[ ,]/)[0])) continue;
  const parameters = Array.from({ length: STEPS }, (_, i) => from + ((to - from) * i) / (STEPS - 1));
  const problems = new Map(parameters.map((p) => [p, assemble(p)]));
  const problemAt = (p: number): SweepProblem => problems.get(p) ?? assemble(p);
  /** The seconds and the triangular solves of one call a parameter. */
  const inTurn = async (isWarm: boolean): Promise<number[]> => {
    let [solves, last]: [number, Awaited<ReturnType<typeof solve>>?] = [0];
    const seconds = await bestSeconds(
      async () => {
        for (const problem of problems.values()) {
          last = await solve(problem, { ...options, initial: isWarm ? last?.vectors : undefined });
          solves += last.stats.preconditionerCalls;
        }
      },
      1,
      0,
    );
    return [seconds, solves];
  };
  await sweep(problemAt, parameters.slice(0, 5), { ...options, threads: 1 });
  const { branches, stats } = await sweep(problemAt, parameters, { ...options, threads: 1 });
  const [[cold, coldSolves], [warm, warmSolves]] = [await inTurn(false), await inTurn(true)];
  const { values } = await solve(problemAt(parameters[STEPS - 1]), { ...options, k: 3 * branches.length });
  const gap = Math.max(
    ...branches.map((branch) => Math.min(...values.map((value) => apart(branch[STEPS - 1], value)))),
  );
  rows.push([
    ...[name, formatSeconds(cold), formatSeconds(stats.seconds), (stats.seconds / cold).toFixed(2)],
    ...[(stats.preconditionerCalls / coldSolves).toFixed(2), gap.toExponential(0)],
    ...[warm / cold, warmSolves / coldSolves].map((ratio) => ratio.toFixed(2)),
  ]);
}
printTable(
  'Sweeps of 40 steps',
  ['problem', '40 cold solves', 'sweep', 'time (≤ 0.5)', 'solves', 'gap', '`initial`: time', '`initial`: solves'],
  rows,
);
