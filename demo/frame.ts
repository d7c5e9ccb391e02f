// The list of pages, and the Vite plugin that gives each the same head, navigation and choice of back end.
import type { Plugin } from 'vite';

/** By heading, each page's folder and name. */
const SECTIONS: Record<string, Record<string, string>> = {
  Tools: { 'workbench/': 'Workbench', 'timing/': 'GPU or CPU' },
  Gallery: {
    '': 'Open resonator',
    'quantum-dot/': 'Quantum dot',
    'vortex-shedding/': 'Vortex shedding',
    'oscillator/': 'Oscillators',
    'exceptional-points/': 'Exceptional points',
    'real-complex/': 'Real or complex',
    'inner-stopping/': 'Inner stopping',
  },
};

export const FOLDERS: string[] = Object.values(SECTIONS).flatMap(Object.keys);

const HEAD = `
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark">
    <link rel="icon" href="/icon.svg">
    <link rel="stylesheet" href="/ui/page.css">`;

const BACKEND_CONTROL = `<label>Back end <select name="backend">
  <option value="auto">Automatic</option><option value="cpu">CPU</option><option value="webgpu">WebGPU</option>
</select></label>`;

/** Links are relative, so that the site works from any path. */
function navigation(current: string): string {
  const root = current ? '../' : './';
  const link = ([folder, name]: string[]): string =>
    `<a href="${root}${folder}"${folder === current ? ' aria-current="page"' : ''}>${name}</a>`;
  const sections = Object.entries(SECTIONS).map(
    ([heading, pages]) => `<p>${heading}</p>${Object.entries(pages).map(link).join('')}`,
  );
  return `
    <a class="skip" href="#main">Skip to the page</a>
    <aside>
      <a class="brand" href="${root}"><img src="/icon.svg" alt="" width="26" height="26">ritzkit</a>
      <nav aria-label="Pages">${sections.join('')}</nav>
      <p class="note">Everything is computed in this tab. Nothing is uploaded.</p>
    </aside>
    <noscript>This page needs JavaScript.</noscript>`;
}

export const frame: Plugin = {
  name: 'frame',
  transformIndexHtml: {
    order: 'pre',
    handler: (page, { path }) =>
      page
        .replace('<head>', `<head>${HEAD}`)
        .replace('<!-- back end -->', BACKEND_CONTROL)
        .replace('<body>', `<body>${navigation(path.slice(1).replace('index.html', ''))}`),
  },
};
