// Runs a peer written in Python, in a process of its own.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface PythonOptions {
  /** For BLAS and OpenMP. */
  threads: number;
  /** Each becomes a flat NumPy array of that name. `.view(complex)` reads interleaved doubles as complex numbers. */
  arrays?: Record<string, Float64Array | Int32Array>;
  /** The modules that the script needs. Default: SciPy. */
  modules?: string[];
  env?: Record<string, string>;
}

/** A distribution's Python comes first, since it links the system's tuned BLAS. */
const INTERPRETERS = ['/usr/bin/python3', 'python3'];

const PRELUDE = `import json, os, sys, time
import numpy as np
def best_seconds(work, runs=3, budget=0.5):
    """The shortest time of several runs, and the last run's result."""
    times, deadline = [], time.perf_counter() + budget
    while len(times) < runs or time.perf_counter() < deadline:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result
def report(**results):
    """Hands numbers, strings and arrays back. A complex array comes back interleaved."""
    def flat(value):
        value = np.asarray(value)
        return (np.ascontiguousarray(value, complex).view(float).ravel() if np.iscomplexobj(value) else value).tolist()
    with open(os.path.join(sys.argv[1], 'report.json'), 'w') as file:
        json.dump(results, file, default=flat)
`;

/**
 * Returns what the script passes to `report(name=value, …)`. It may use `np` and `best_seconds(work, runs, budget)`.
 * If the peer is not installed, prints a line that says so and returns undefined.
 */
export function runPython<Report>(script: string, options: PythonOptions): Report | undefined {
  const { threads, arrays = {}, modules = ['scipy'] } = options;
  // These two override OpenBLAS's own choice of kernels, which would slow the peer.
  const { OPENBLAS_CORETYPE: _type, OPENBLAS_L2_SIZE: _size, ...inherited } = process.env;
  const counts = ['OPENBLAS', 'OMP', 'MKL'].map((library) => [`${library}_NUM_THREADS`, String(threads)]);
  const env = { ...inherited, ...Object.fromEntries(counts), ...options.env };
  const hasModules = (python: string): boolean =>
    spawnSync(python, ['-c', `import ${modules.join(', ')}`], { env }).status === 0;
  const python = INTERPRETERS.find(hasModules);
  if (!python) {
    console.log(`No Python with ${modules.join(' and ')} was found, so that peer is left out.`);
    return undefined;
  }
  const folder = mkdtempSync(join(tmpdir(), 'ritzkit-peer-'));
  try {
    const loads = Object.entries(arrays).map(([name, array]) => {
      writeFileSync(join(folder, name), array);
      const type = array instanceof Float64Array ? 'float64' : 'int32';
      return `${name} = np.fromfile(os.path.join(sys.argv[1], '${name}'), np.${type})\n`;
    });
    const source = PRELUDE + loads.join('') + script;
    const { status } = spawnSync(python, ['-c', source, folder], { env, stdio: 'inherit' });
    if (status !== 0) throw new Error(`The Python peer failed with status ${status}.`);
    return JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
