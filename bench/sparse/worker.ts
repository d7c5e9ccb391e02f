// Times one resonator in a process of its own, so that its peak memory is its own. Arguments: name, threads, runs.
import { resonatorNamed, timeWithMemory } from './problems.js';

const [name, threads, runs] = process.argv.slice(2);
console.log(JSON.stringify(await timeWithMemory(resonatorNamed(name), Number(threads), Number(runs))));
