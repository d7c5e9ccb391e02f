// Prints the timing of one solve, and the peak memory of this process with its matrices: worker.ts NAME ARGUMENTS, for a function of dot.ts.
import { timeClass, timeDot } from './dot.js';

const [name, first, threads] = process.argv.slice(2);
const timing = await (name === 'timeClass' ? timeClass : timeDot)(Number(first), Number(threads));
console.log(JSON.stringify({ ...timing, peakBytes: 1024 * process.resourceUsage().maxRSS }));
