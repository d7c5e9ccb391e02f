// Every eigenvalue in a region, beside SLEPc and ARPACK on one thread. ONLY=gun, strip, disc or contour runs one part;
// several may be named. POINTS sets the resonator's grid.
import { eigs, nonlinearEigs, type Region, readMatrix, type SparseMatrix, type SparseResult } from '../src/index.js';
import { abs, sub } from '../src/matrix/complex.js';
import { toSparse } from '../src/matrix/matrix-like.js';
import { resonator } from '../src/models/index.js';
import { type Area, toArea } from '../src/problem/region.js';
import { hasShared, sharedBytes, sharedJson } from '../test/support/shared.js';
import { bestSeconds, formatSeconds, isWanted, printTable } from './measure.js';
import { arpackNearest, slepcContour, slepcGun } from './peers/region.js';
import type { PeerRun } from './peers/sparse.js';

const RUNS = 2;
const GUN_CUTOFF = 108.8774 ** 2;
const REGIONS: Record<string, Region> = {
  strip: { re: [10, 230], im: [-4, 1] },
  disc: { center: { re: 125, im: -2 }, radius: 90 },
};
const HEADER = ['solver', 'time', 'values in the region', 'largest difference', 'backward error', 'ours / its'];

async function timed(solve: () => Promise<SparseResult>): Promise<PeerRun> {
  let result: SparseResult | undefined;
  const seconds = await bestSeconds(async () => (result = await solve()), RUNS, 0);
  const { values, residuals } = result as SparseResult;
  return { seconds, values, error: Math.max(...residuals) };
}

/** The difference is relative, from each of our values to the nearest of the solver's. */
function rowsOf(area: Area, ours: PeerRun, peers: Record<string, PeerRun | undefined>): string[][] {
  return Object.entries({ ritzkit: ours, ...peers }).flatMap(([name, run]) => {
    if (!run) return [];
    const values = run.values.filter((value) => area.excess(value) <= 0);
    const differences = ours.values.map((own) => Math.min(...values.map((value) => abs(sub(value, own)))) / abs(own));
    const [difference, ratio] =
      run === ours ? ['', ''] : [Math.max(...differences).toExponential(0), (ours.seconds / run.seconds).toFixed(2)];
    return [[name, formatSeconds(run.seconds), `${values.length}`, difference, run.error.toExponential(0), ratio]];
  });
}

if (isWanted('gun') && !hasShared) console.log("NLEVP's gun is not at hand, so it is left out.");
else if (isWanted('gun')) {
  const { functions, region } = sharedJson('reference/nlevp.json').nonlinear.find(
    ({ file }: { file: string }) => file === 'gun',
  );
  const matrices: SparseMatrix[] = [];
  for (const i of functions.keys())
    matrices.push(toSparse(await readMatrix(sharedBytes('nlevp/gun.mat'), { variable: `A${i}` })));
  const terms = matrices.map((matrix, i) => ({ matrix, f: functions[i] }));
  const [area, ours] = [toArea(region), await timed(() => nonlinearEigs(terms, { region, threads: 1 }))];
  const peers = { 'SLEPc NLEIGS + MUMPS': slepcGun(matrices, GUN_CUTOFF, area, ours.values.length, RUNS) };
  printTable("NLEVP's gun (target: 0.7)", HEADER, rowsOf(area, ours, peers));
}

const points = Number(process.env.POINTS ?? 300);
for (const [name, region] of Object.entries(REGIONS).filter(([name]) => isWanted(name))) {
  const { A, B } = resonator({ points });
  const [area, ours] = [toArea(region), await timed(() => eigs(A, { B, region, threads: 1 }))];
  // ARPACK is told the least k with which it finds them all from the middle of the region.
  const { center } = area;
  const radius = 1.000001 * Math.max(...ours.values.map((value) => abs(sub(value, center))));
  const k = (area.disc ? ours : await eigs(A, { B, region: { center, radius } })).values.length;
  const peers = {
    [`ARPACK, k = ${k}`]: arpackNearest(A, B, center, k),
    'SLEPc CISS + MUMPS': isWanted('contour') ? slepcContour(A, B, area, ours.values.length) : undefined,
  };
  printTable(`A ${name} of the ${points}² resonator (target: 0.5)`, HEADER, rowsOf(area, ours, peers));
}
