/** A Vitest reporter that fails the run if any test was skipped. */
export class ForbidSkips {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    for (const test of skipped) console.error(`Skipped, which is not allowed here: ${test.fullName}`);
    if (skipped.length > 0) process.exitCode = 1;
  }
}
