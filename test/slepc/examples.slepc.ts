// Runs the examples of the manual's page on clusters against the installed package.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { CLUSTER_PAGE, programsOf, sessionsOf, writeSamples } from '../support/manual.js';
import { Project } from '../support/project.js';

/** Stand-ins for Slurm, which run a job at once, on two processes of this machine. */
const SLURM = {
  srun: 'shift 2; exec mpiexec -n 2 "$@"',
  sbatch: 'until [ "$1" = --wrap ]; do shift; done; exec sh -c "$2"',
};

let project: Project;
beforeAll(async () => {
  project = await new Project().install();
  writeSamples(project);
  for (const [name, script] of Object.entries(SLURM)) {
    project.write(`node_modules/.bin/${name}`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
});
afterAll(() => project.remove());

test.each(programsOf([CLUSTER_PAGE]))('$name runs', ({ code }) => {
  expect(project.runModule(code)).toMatch(/ran\n$/);
});

test.each(sessionsOf([CLUSTER_PAGE]))('the commands of $name run', ({ code }) => {
  expect(project.runShell(code)).toMatch(/^# +eigenvalue/m);
});
