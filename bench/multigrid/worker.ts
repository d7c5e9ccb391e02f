// Times one problem in a process of its own, so that its peak memory is its own. Arguments: name, threads, runs.
import { steelBlock } from '../../src/models/index.js';
import { composite } from '../../test/support/diffusion.js';
import { timeWithMemory } from '../sparse/problems.js';

const [name, threads, runs] = process.argv.slice(2);
const [kind, size, question] = name.split('-');

function callOf(): Parameters<typeof timeWithMemory>[0] {
  if (kind === 'composite')
    return { A: composite(Number(size)), ...(question === 'SR' ? { which: 'SR' } : { target: 0 }) };
  const { A, B } = steelBlock({ cells: size.split('x').map(Number) });
  return { A, B, target: 0, k: 20 };
}

console.log(JSON.stringify(await timeWithMemory(callOf(), Number(threads), Number(runs))));
