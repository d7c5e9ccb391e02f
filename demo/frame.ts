// The list of pages, and the Vite plugin that makes a whole document of each. A page's index.html holds only what is
// its own: a script, a header, the form #problem and the cards of #results.
import type { Plugin } from 'vite';

/** By heading, each page's folder and name. */
const SECTIONS: Record<string, Record<string, string>> = {
  Tools: { 'workbench/': 'Workbench', 'timing/': 'GPU or CPU' },
  Gallery: {
    '': 'Open resonator',
    'steel-part/': 'Steel part',
    'campbell/': 'Campbell diagram',
    'poiseuille/': 'Poiseuille flow',
    'quantum-dot/': 'Quantum dot',
    'vortex-shedding/': 'Vortex shedding',
    'oscillator/': 'Oscillators',
    'exceptional-points/': 'Exceptional points',
    'real-complex/': 'Real or complex',
    'inner-stopping/': 'Inner stopping',
  },
};

export const FOLDERS: string[] = Object.values(SECTIONS).flatMap(Object.keys);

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

/** The form gets a card and a status line, its sliders a place for their values, and each table a box to scroll in. */
function furnished(page: string): string {
  return page
    .replace('<!-- back end -->', BACKEND_CONTROL)
    .replace(
      /<form id="problem"(.*?<\/form>)/s,
      '<section class="card" aria-label="Problem"><form id="problem" class="controls" novalidate$1<div id="status" class="status"></div></section>',
    )
    .replaceAll(/(?<=<label>[^<]*<input [^>]*"range"[^>]*>)/g, '<output aria-hidden="true"></output>')
    .replaceAll(/<table.*?<\/table>/g, '<div class="scroller">$&</div>');
}

const documentOf = (page: string, folder: string): string => `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark">
    <title>${/<h1>(.*?)<\/h1>/.exec(page)?.[1]} · ritzkit</title>
    <link rel="icon" href="/icon.svg">
    <link rel="stylesheet" href="/ui/page.css">
  </head>
  <body>${navigation(folder)}
    <main id="main">${furnished(page)}</main>
  </body>
</html>`;

export const frame: Plugin = {
  name: 'frame',
  transformIndexHtml: {
    order: 'pre',
    handler: (page, { path }) => documentOf(page, path.slice(1).replace('index.html', '')),
  },
};
