// Ways to take something away from a page.
import { html } from './dom.js';

const NOTICE_MS = 2000;
/** Long enough for any browser to have started the download. */
const REVOKE_MS = 60_000;

export function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  html('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), REVOKE_MS);
}

/** Makes the button copy the element's text. Where the clipboard is barred, it selects the text. */
export function copyOnClick(button: HTMLElement, source: HTMLElement): void {
  const label = button.textContent;
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(source.textContent ?? '');
      button.textContent = 'Copied';
    } catch {
      getSelection()?.selectAllChildren(source);
      button.textContent = 'Selected: now copy';
    }
    setTimeout(() => button.replaceChildren(label ?? ''), NOTICE_MS);
  });
}
