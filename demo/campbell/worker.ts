// Sweeps the rotor through its speeds, and finds the critical ones.
import { type Complex, type ComplexVector, type DenseMatrix, type Progress, sweep } from 'ritzkit';
import { type Rotor, rotor } from 'ritzkit/models';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import { type Message, type Summary, summarise } from '../run/summary.js';
import { counted } from '../ui/format.js';

interface Request {
  /** In rad/s. */
  top: number;
  /** Of the bearings, sideways and upwards. */
  stiffness: number[];
  damping: number;
  /** The place of the large disc, in metres. */
  disc: number;
  k: number;
}

export type Whirl = 'forward' | 'backward' | 'mixed';

/** `branches[j][i]` is at `speeds[i]`. While the sweep runs, the branches are shorter than the speeds. */
export interface Branches {
  speeds: number[];
  branches: Complex[][];
  whirls?: Whirl[][];
}

export interface Critical {
  speed: number;
  value: Complex;
  whirl: Whirl;
  mode: ComplexVector;
}

export interface Diagram extends Branches {
  criticals: Critical[];
  /** The places of the discs, as shares of the length. */
  discs: number[];
  summary: Summary;
}

const LENGTH = 1.5;
const STEPS = 60;
/** A whirl has a direction if its orbits enclose at least this share of what circles would. */
const DIRECTED = 0.02;
/** The secant method ends with Im λ this near to the speed, relatively. It takes three to five steps. */
const SECANT = { tolerance: 1e-9, steps: 20 };

/** The orbit Re (y, z)e^{iωt} of a node turns with the shaft if Im(y z̄) > 0. */
function whirlOf({ re, im }: ComplexVector): Whirl {
  let [area, size] = [0, 0];
  for (let y = 0, z = 2; y < re.length; y += 4, z += 4) {
    area += 2 * (im[y] * re[z] - re[y] * im[z]);
    size += re[y] ** 2 + im[y] ** 2 + re[z] ** 2 + im[z] ** 2;
  }
  return Math.abs(area) < DIRECTED * size ? 'mixed' : area > 0 ? 'forward' : 'backward';
}

/** Between two speeds of a branch. Each try follows the branch from the higher, since at rest its value is double. */
async function criticalBetween(
  model: Rotor,
  ends: { speed: number; value: Complex }[],
  signal: AbortSignal,
): Promise<Critical | undefined> {
  let [before, last] = ends;
  for (let step = 0; step < SECANT.steps; step++) {
    const [f, g] = [before, last].map(({ speed, value }) => value.im - speed);
    const speed = last.speed - (g * (last.speed - before.speed)) / (g - f);
    if (!(speed >= ends[0].speed && speed <= ends[1].speed)) break;
    const options = { k: 1, target: ends[1].value, vectors: true, signal };
    const { branches, vectors } = await sweep(model.at, [ends[1].speed, speed], options);
    [before, last] = [last, { speed, value: branches[0][1] }];
    const mode = (vectors as DenseMatrix[])[1].column(0);
    if (Math.abs(last.value.im - speed) <= SECANT.tolerance * speed) return { ...last, mode, whirl: whirlOf(mode) };
  }
  return undefined;
}

export async function solve(request: Request, context: Context<Branches>): Promise<Diagram> {
  const { top, stiffness, damping, disc, k } = request;
  const { signal, report } = context;
  const started = performance.now();
  const discs = [
    { at: 1 / 3, diameter: 0.28, thickness: 0.07 },
    { at: disc / LENGTH, diameter: 0.35, thickness: 0.07 },
  ];
  const model = rotor({ length: LENGTH, discs, bearings: [0, 1].map((at) => ({ at, stiffness, damping })) });
  const speeds = Array.from({ length: STEPS + 1 }, (_, i) => (top * i) / STEPS);
  const sofar: Complex[][] = Array.from({ length: k }, () => []);
  report({ stage: { name: 'Sweeping' } });
  const onProgress = ({ values = [] }: Progress): void => {
    for (const [j, value] of values.entries()) sofar[j].push(value);
    report({ preview: { speeds, branches: sofar } });
  };
  const result = await sweep(model.at, speeds, { ...model.options, k, vectors: true, signal, onProgress });
  const { branches, stats } = result;
  const whirls = branches.map((_, j) => (result.vectors as DenseMatrix[]).map((X) => whirlOf(X.column(j))));

  report({ stage: { name: 'Refining the critical speeds' }, preview: { speeds, branches, whirls } });
  const criticals: Critical[] = [];
  const warnings: Message[] = [...result.warnings];
  for (const branch of branches) {
    for (let i = 0; i < STEPS; i++) {
      const ends = [i, i + 1].map((at) => ({ speed: speeds[at], value: branch[at] }));
      if (ends[0].value.im > ends[0].speed === ends[1].value.im > ends[1].speed) continue;
      const critical = await criticalBetween(model, ends, signal);
      if (critical) criticals.push(critical);
      else
        warnings.push({
          message: `A critical speed near ${Math.round((30 * speeds[i]) / Math.PI)} rpm could not be refined, and is not listed.`,
        });
    }
  }
  criticals.sort((a, b) => a.speed - b.speed);
  const seconds = (performance.now() - started) / 1000;
  const work = `${counted(model.K.rows, 'unknown')} at ${counted(stats.solves, 'speed')}`;
  const summary = await summarise({ stats: { ...stats, seconds }, warnings }, work);
  return { speeds, branches, whirls, criticals, discs: discs.map(({ at }) => at), summary };
}

serve(solve);
