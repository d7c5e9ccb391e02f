// A plot as a PNG file.

/** What the style sheet sets, which a picture must carry with it. */
const STYLES = [
  'fill',
  'fill-opacity',
  'fill-rule',
  'stroke',
  'stroke-width',
  'stroke-linecap',
  'stroke-opacity',
  'opacity',
  'font',
  'paint-order',
];
const MAGNIFICATION = 3;

export async function pictureOf(container: HTMLElement): Promise<Blob> {
  const plot = container.querySelector('svg') as SVGSVGElement;
  const copy = plot.cloneNode(true) as SVGSVGElement;
  const [originals, copies] = [plot, copy].map((root) => root.querySelectorAll<SVGElement>('*'));
  for (const [i, original] of originals.entries()) {
    const style = getComputedStyle(original);
    for (const name of STYLES) copies[i].style.setProperty(name, style.getPropertyValue(name));
  }
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  await image.decode();
  const canvas = new OffscreenCanvas(MAGNIFICATION * image.width, MAGNIFICATION * image.height);
  const context = canvas.getContext('2d', { willReadFrequently: true }) as OffscreenCanvasRenderingContext2D;
  context.fillStyle = getComputedStyle(container).getPropertyValue('--card');
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
