// The experiments of van Noorden and Rommes (2007), with the paper's settings, averaged over a few seeds.
import { REAL_EXPERIMENTS, realCounts } from '../test/support/paper-experiments.js';
import { hasShared } from '../test/support/shared.js';
import { printTable } from './measure.js';

const SEEDS: Record<string, number> = { af23560: 1, cry10000: 2 };
const ids = Object.keys(REAL_EXPERIMENTS).filter((id) => hasShared || id === 'cc100');
const rows: (string | number)[][] = [];

for (const id of ids.filter((name) => (process.env.ONLY ?? name).includes(name))) {
  for (const innerSolver of ['gmres', 'bicgstab']) {
    let complexMatvecs: number | undefined;
    for (const [variant, [outer, matvecs]] of Object.entries<number[]>(REAL_EXPERIMENTS[id][innerSolver])) {
      const ours = await realCounts(id, variant, innerSolver, SEEDS[id] ?? 5);
      complexMatvecs ??= ours.realMatvecs;
      rows.push([
        ...[id, innerSolver, variant],
        ...[outer, ours.outer.toFixed(0), (ours.outer / outer).toFixed(2)],
        ...[matvecs, ours.realMatvecs.toFixed(0), (ours.realMatvecs / matvecs).toFixed(2)],
        variant === 'rjdqz' ? (ours.realMatvecs / complexMatvecs).toFixed(2) : '',
      ]);
    }
  }
}
const counts = ['outer: paper', 'ours', 'ratio', 'real matvecs: paper', 'ours', 'ratio'];
printTable('Real against complex Jacobi–Davidson', ['problem', 'inner', 'method', ...counts, 'real / complex'], rows);

const forms: (string | number)[][] = [];
for (const id of ids.filter((name) => name === 'cc100' || name === 'odep400')) {
  const row: (string | number)[] = [id];
  for (const pairEquation of ['complex', 'real', 'sylvester']) {
    row.push((await realCounts(id, 'rjdqz', 'gmres', 5, { pairEquation })).outer.toFixed(0));
  }
  forms.push(row);
}
printTable(
  'Outer iterations of RJDQZ by the form of the correction equation',
  ['problem', 'Eq. 9', 'Eq. 10', 'Eq. 12'],
  forms,
);
