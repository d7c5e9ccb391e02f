// Times one problem in a process of its own, so that its peak memory is its own. Arguments: name, threads, runs.
import { timeWithMemory } from '../sparse/problems.js';
import { PROBLEMS, type ProblemName } from './problems.js';

const [name, threads, runs] = process.argv.slice(2);
const problem = PROBLEMS[name as ProblemName]();
const timing = await timeWithMemory(problem, Number(threads), Number(runs));
const vectorBytes = (problem.A.isComplex ? 16 : 8) * problem.A.rows * timing.values.length;
console.log(JSON.stringify({ ...timing, vectorBytes }));
