// Times one resonator in a process of its own, so that its peak memory is its own. Arguments: name, threads, runs.
import { resonatorNamed, timeEigs } from './problems.js';

const [name, threads, runs] = process.argv.slice(2);
const pencil = resonatorNamed(name);
const first = await timeEigs(pencil, Number(threads), 1);
const peakBytes = 1024 * process.resourceUsage().maxRSS;
const rest = Number(runs) > 1 ? await timeEigs(pencil, Number(threads), Number(runs) - 1) : first;
console.log(
  JSON.stringify({ ...(rest.seconds < first.seconds ? rest : first), peakBytes, firstSeconds: first.seconds }),
);
