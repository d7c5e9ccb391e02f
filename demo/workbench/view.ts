// Draws a solution: its plots, its table, and the code that repeats it.
import type { Complex } from 'ritzkit';
import { type Columns, column } from '../math/columns.js';
import { type Enclosure, Spectrum } from '../plot/spectrum.js';
import { Pseudospectra } from '../pseudospectra/overlay.js';
import type { Choice } from '../ui/choice.js';
import { field, numberField, setField } from '../ui/controls.js';
import { byId, html } from '../ui/dom.js';
import { formatComplex, formatWithin } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import { commandFor } from './command.js';
import { offerDownloads } from './downloads.js';
import type { Eigenpairs } from './eigenpairs.js';
import { isPencil } from './request.js';
import { scriptFor } from './script.js';
import { drawSingularValues } from './singular-plot.js';
import { columnsOf, describeList, singularColumnsOf } from './table.js';
import type { SingularTriplets } from './triplets.js';
import { drawVector } from './vector.js';
import type { Solution, tracePencil } from './worker.js';

export interface Actions {
  /** The visitor has clicked on the plane, or dragged out a region. */
  aim(target: Complex): void;
  enclose(region: Enclosure): void;
  trace: typeof tracePencil;
}

export class View {
  readonly spectrum: Spectrum;
  readonly pseudospectra: Pseudospectra;
  private solution: Solution | undefined;

  constructor(private readonly actions: Actions) {
    this.spectrum = new Spectrum(byId('spectrum'), actions.enclose);
    this.pseudospectra = new Pseudospectra(byId('pseudospectra'), () => {
      this.spectrum.render();
      this.writeCode();
    });
  }

  draw(solution: Solution, choice: Choice): void {
    this.solution = solution;
    const isSingular = 'singularValues' in solution;
    for (const part of document.querySelectorAll<HTMLElement>('[data-for]')) {
      part.hidden = (part.dataset.for === 'singular') !== isSingular;
    }
    if (isSingular) this.drawTriplets(solution, choice);
    else this.drawEigenpairs(solution, choice);
    this.writeCode();
    offerDownloads(solution);
  }

  private drawEigenpairs(solution: Eigenpairs, choice: Choice): void {
    const { values, errors, vectors, modes, request, gridWidth, isReal } = solution;
    const { target, region } = request.call.options;
    const { aim, trace } = this.actions;
    const { chosen } = choice;
    byId('contours').hidden = !isPencil(request.call);
    const points = isPencil(request.call) ? numberField('points') : 0;
    const underlay = this.pseudospectra.underlayFor(solution, points, (grid, context) =>
      trace({ ...request, grid }, context),
    );
    this.spectrum.draw({ values, target, region, isReal, aim, underlay, ...choice });
    drawTable(byId('eigenvalues'), columnsOf(solution, numberField('digits')), choice);
    [byId('count').textContent, byId('completeness').textContent] = describeList(solution);
    byId('modes-note').hidden = !modes;
    const title = values[chosen] && `λ = ${formatComplex(values[chosen], 4, errors[chosen])}`;
    showVector(title, vectors, chosen, gridWidth);
  }

  private drawTriplets(solution: SingularTriplets, choice: Choice): void {
    const { singularValues, errors } = solution;
    const { chosen } = choice;
    byId('modes-note').hidden = true;
    drawSingularValues(byId('singular-values'), solution, choice);
    drawTable(byId('eigenvalues'), singularColumnsOf(solution, numberField('digits')), choice);
    const title = `σ = ${formatWithin(singularValues[chosen], errors[chosen], 4)}`;
    showVector(title, solution[field<'left' | 'right'>('side')], chosen, undefined);
  }

  private writeCode(): void {
    const solution = this.solution as Solution;
    const grid = 'singularValues' in solution ? undefined : this.pseudospectra.grid;
    byId('code').textContent = (field('language') === 'shell' ? commandFor : scriptFor)(solution, grid);
  }
}

/** With no title, there is no vector. */
function showVector(title: string | undefined, vectors: Columns, chosen: number, gridWidth: number | undefined): void {
  // A grid is the best view, so it is taken when it comes on offer.
  if (gridWidth && byId('as-grid').hidden) setField('view', 'grid');
  byId('as-grid').hidden = !gridWidth;
  if (!gridWidth && field('view') === 'grid') setField('view', 'parts');
  const view = field<'grid' | 'parts' | 'modulus'>('view');
  byId('vector-title').textContent = title ?? 'No eigenvector';
  if (title) drawVector(byId('vector'), column(vectors, chosen), view === 'grid' ? (gridWidth as number) : view);
  else byId('vector').replaceChildren(html('p', { class: 'empty' }, 'There is no eigenvalue to show.'));
}
