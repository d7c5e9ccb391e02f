// Table 5.1 of Arbenz and Hochstenbach (2004): the waveguide dwg961 with the paper's settings, averaged over ten seeds.
import { TABLE_5_1, waveguideCounts } from '../test/support/paper-experiments.js';
import { hasShared } from '../test/support/shared.js';
import { printTable } from './measure.js';

if (hasShared) {
  const rows: (string | number)[][] = [];
  for (const entry of TABLE_5_1) {
    const ours = await waveguideCounts(entry, 10);
    rows.push([
      entry.dropTolerance ? `ILDLᵀ(${entry.dropTolerance.toExponential()})` : 'LDLᵀ',
      entry.innerSolver.toUpperCase(),
      ...[entry.outer, ours.outer.toFixed(1), (ours.outer / entry.outer).toFixed(2)],
      ...[entry.calls, ours.calls.toFixed(0), (ours.calls / entry.calls).toFixed(2)],
      `${ours.right}/10`,
    ]);
  }
  const header = [
    'preconditioner',
    'inner solver',
    'outer: paper',
    'ours',
    'ratio',
    'calls: paper',
    'ours',
    'ratio',
    'right',
  ];
  printTable('JDCS on dwg961: outer iterations and preconditioner calls', header, rows);
} else {
  console.log('The counts of JDCS need the public matrices; see RITZKIT_SHARED in docs/architecture.md.');
}
