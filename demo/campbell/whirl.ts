// A mode of the rotor as the orbits of its nodes, with the bent shaft going round in them.
import type { ComplexVector } from 'ritzkit';
import { cameraAt, dot } from '../math/camera.js';
import { fullArea } from '../plot/axes.js';
import { svg } from '../ui/dom.js';

/** The largest orbit, and the width and height of the scene, as shares of the shaft's length. */
const SIZE = { orbit: 0.16, across: 1.1, up: 0.66 };
const CAMERA = cameraAt(0.6);
const ORBIT_POINTS = 32;

/** It returns what puts the shaft at a phase of its whirl. `discs` are shares of the length. */
export function drawWhirl(container: HTMLElement, { re, im }: ComplexVector, discs: number[]): (phase: number) => void {
  const nodes = Array.from({ length: re.length / 4 }, (_, node) => node);
  const last = nodes.length - 1;
  const [width, height] = [container.clientWidth, fullArea(container).height];
  const unit = Math.min(width / SIZE.across, height / SIZE.up);
  const peak = Math.max(...nodes.flatMap((node) => [4 * node, 4 * node + 2].map((p) => Math.hypot(re[p], im[p]))));
  const at = (node: number, phase: number, size: number = SIZE.orbit / peak): string => {
    const [y, z] = [4 * node, 4 * node + 2].map((p) => size * (re[p] * Math.cos(phase) - im[p] * Math.sin(phase)));
    const [s, t] = CAMERA.map((axis) => unit * dot([node / last - 0.5, y, z], axis));
    return `${(width / 2 + s).toFixed(1)} ${(height / 2 - t).toFixed(1)}`;
  };
  const phases = Array.from({ length: ORBIT_POINTS }, (_, i) => (2 * Math.PI * i) / ORBIT_POINTS);
  const orbits = nodes.map((node) => `M${phases.map((phase) => at(node, phase)).join('L')}Z`);
  const [shaft, marks] = ['curve series-1', 'markers eigenvalues series-1'].map((kind) => svg('path', { class: kind }));
  container.replaceChildren(
    svg(
      'svg',
      { width, height, role: 'img', 'aria-label': 'The orbits of the shaft at the chosen critical speed' },
      svg('path', { class: 'outline dashed', d: `M${at(0, 0, 0)}L${at(last, 0, 0)}` }),
      svg('path', { class: 'curve wire series-0', d: orbits.join('') }),
      shaft,
      marks,
    ),
  );
  return (phase) => {
    shaft.setAttribute('d', `M${nodes.map((node) => at(node, phase)).join('L')}`);
    marks.setAttribute('d', discs.map((share) => `M${at(Math.round(share * last), phase)}h0`).join(''));
  };
}
