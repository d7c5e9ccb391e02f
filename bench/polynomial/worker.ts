// Prints the timing of one solve, and the peak memory of this process with its matrices: worker.ts CELLS THREADS.
import { timeDot } from './dot.js';

const timing = await timeDot(Number(process.argv[2]), Number(process.argv[3]));
console.log(JSON.stringify({ ...timing, peakBytes: 1024 * process.resourceUsage().maxRSS }));
