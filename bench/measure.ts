// Timing and tables for the benchmarks.

/** The shortest of several runs, in seconds: at least `runs` of them, and more until `budget` seconds are spent. */
export async function bestSeconds(work: () => unknown, runs: number = 3, budget: number = 0.5): Promise<number> {
  const deadline = performance.now() + 1000 * budget;
  let best = Number.POSITIVE_INFINITY;
  for (let run = 0; run < runs || performance.now() < deadline; run++) {
    const start = performance.now();
    await work();
    best = Math.min(best, performance.now() - start);
  }
  return best / 1000;
}

export function formatSeconds(seconds: number): string {
  return seconds < 1 ? `${(1000 * seconds).toPrecision(3)} ms` : `${seconds.toPrecision(3)} s`;
}

/** Prints a Markdown table, so that it can go into docs/ as it is. */
export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const cells = [header, ...rows.map((row) => row.map(String))];
  const widths = header.map((_, j) => Math.max(...cells.map((row) => row[j].length)));
  const line = (row: string[]): string => `| ${row.map((cell, j) => cell.padEnd(widths[j])).join(' | ')} |`;
  const rule = line(widths.map((width) => '-'.repeat(width)));
  console.log([`\n## ${title}\n`, line(header), rule, ...cells.slice(1).map(line)].join('\n'));
}

/** Whether to run this part of a benchmark. The variable ONLY names those to run, with commas between. */
export const isWanted = (part: string): boolean => (process.env.ONLY ?? part).split(/[ ,]+/).includes(part);
