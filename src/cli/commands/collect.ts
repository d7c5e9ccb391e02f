import { readSlepcResult } from '../../node/index.js';
import type { Command } from '../command.js';
import { hertz, outputFlags } from '../flags.js';
import { jobFiles, readJobLabels } from '../job-folder.js';
import { protectInputs } from '../outputs.js';
import { report } from '../report.js';

const flags = { hertz, ...outputFlags };

export const collectCommand: Command<typeof flags> = {
  name: 'collect',
  summary: 'Check and print the result of a SLEPc job that --export wrote',
  files: ['DIR'],
  flags,
  async run([folder], outputs) {
    protectInputs(await jobFiles(folder), outputs);
    const labels = outputs.vectors ? await readJobLabels(folder) : undefined;
    await report(() => readSlepcResult(folder), outputs, { labels, warnings: [] });
  },
};
