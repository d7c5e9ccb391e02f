// Writes the modules under src/backend/*/generated/, which git ignores: compiled kernels and bundled shaders.
// With arguments, only the kernel modules of those names (or `shaders`).
import { generateKernels } from './kernels.js';
import { generateShaders } from './shaders.js';

const names = process.argv.slice(2);
const wanted = (name) => names.length === 0 || names.includes(name);

if (wanted('shaders')) generateShaders();
await generateKernels(wanted);
