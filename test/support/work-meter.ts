// Measures the work between two pauses without a clock, as the most times that any one block of the library's code runs.
// V8 counts blocks only in functions that it compiles later, so start the meter before importing what it is to watch.
import { Session } from 'node:inspector';

export function startWorkMeter() {
  const session = new Session();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  return {
    /** Since the last reading. */
    read() {
      let busiest = { count: 0, name: '' };
      session.post('Profiler.takePreciseCoverage', (_, { result }) => {
        for (const { url, functions } of result.filter(({ url }) => /\/src\/(?!.*node_modules)/.test(url))) {
          for (const { functionName, ranges } of functions) {
            for (const { count } of ranges)
              if (count > busiest.count) busiest = { count, name: `${functionName} in ${url}` };
          }
        }
      });
      return busiest;
    },
    stop() {
      session.post('Profiler.stopPreciseCoverage');
      session.disconnect();
    },
  };
}
