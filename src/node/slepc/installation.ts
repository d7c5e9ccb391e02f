// Finds a Python that has SLEPc with the scalars that a problem needs, and says what to install where there is none.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { EigenError } from '../../index.js';

export interface Installation {
  python: string;
  /** Folders to put at the front of its module path. */
  paths: string[];
}

export interface Wanted {
  needsComplex: boolean;
  /** The only interpreter to try. */
  python?: string;
  signal?: AbortSignal;
}

type Finding = 'no-python' | 'no-slepc' | 'real' | 'complex';

export const INSTALL = 'On Debian or Ubuntu: sudo apt-get install python3-slepc4py-complex';
const REAL_BUILD: string = `This SLEPc is built for real numbers, but a complex build is needed for complex matrices, a complex target, LI, SI, and polyeigs with an inexact preconditioner. ${INSTALL}`;

/** The user's own environment goes before the distribution's. */
const INTERPRETERS = ['python3', '/usr/bin/python3'];
/** Loads the libraries without starting MPI, which a cluster's login node may forbid. */
const PROBE = `import sys
sys.path[:0] = sys.argv[1:]
import numpy, petsc4py.lib, slepc4py.lib
scalar = petsc4py.lib.ImportPETSc().ScalarType
print('complex' if numpy.dtype(scalar).kind == 'c' else 'real')`;
/** Imports from a network file system can be this slow. */
const PROBE_MS = 120_000;

/** Debian keeps each build of PETSc and SLEPc under a folder of its own, off Python's path. Newest first. */
export function debianModulePaths(scalars: 'real' | 'complex', root: string = '/usr/lib'): string[] {
  const list = (folder: string, pattern: RegExp): string[] =>
    (existsSync(folder) ? readdirSync(folder) : [])
      .filter((name) => pattern.test(name))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((name) => join(folder, name));
  return ['petsc', 'slepc']
    .flatMap((library) => list(join(root, `${library}dir`), /^(petsc|slepc)\d+\.\d+$/))
    .flatMap((version) => list(version, new RegExp(`-${scalars}$`)))
    .map((build) => join(build, 'lib/python3/dist-packages'))
    .filter((path) => existsSync(path));
}

function probe({ python, paths }: Installation, signal?: AbortSignal): Promise<Finding> {
  return new Promise((resolve) => {
    execFile(python, ['-c', PROBE, ...paths], { signal, timeout: PROBE_MS }, (error, output) => {
      if (error) resolve(typeof error.code === 'string' ? 'no-python' : 'no-slepc');
      else resolve((/^(real|complex)\s*$/m.exec(output)?.[1] as Finding | undefined) ?? 'no-slepc');
    });
  });
}

/** A real problem takes Debian's real build if there is one, which needs half the memory. */
export async function findInstallation({ needsComplex, python, signal }: Wanted): Promise<Installation> {
  const builds = (needsComplex ? (['complex'] as const) : (['real', 'complex'] as const))
    .map((scalars) => debianModulePaths(scalars))
    .filter((paths) => paths.length > 0);
  const interpreters = python === undefined ? INTERPRETERS : [python];
  const candidates = [
    ...interpreters.map((python) => ({ python, paths: [] })),
    ...builds.map((paths) => ({ python: interpreters[interpreters.length - 1], paths })),
  ];
  const findings = new Set<Finding>();
  for (const candidate of candidates) {
    const finding = await probe(candidate, signal);
    signal?.throwIfAborted();
    if (finding === 'complex' || (finding === 'real' && !needsComplex)) return candidate;
    findings.add(finding);
  }
  if (findings.has('real')) throw new EigenError('backend-unavailable', REAL_BUILD);
  const tried = interpreters.join(' or ');
  const problem = findings.has('no-slepc')
    ? `SLEPc was not found: ${tried} cannot import slepc4py`
    : `Python was not found: ${tried} cannot be started`;
  throw new EigenError(
    'backend-unavailable',
    `${problem}. Name another with the python option, or install it. ${INSTALL}`,
  );
}
