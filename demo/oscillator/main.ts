// The oscillator page.
import { diverging } from '../plot/colours.js';
import { drawHeatMap } from '../plot/heat-map.js';
import { Spectrum } from '../plot/spectrum.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import type { Choice } from '../ui/choice.js';
import { field, numberField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { subscript, typeset } from '../ui/format.js';
import { drawTable } from '../ui/table.js';
import { agreement, digitLine } from './digits.js';
import { PUBLISHED } from './published.js';
import type { Levels, solve } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));
const spectrum = new Spectrum(byId('spectrum'));

const PARTS = { re: 'Re', im: 'Im' } as const;
/** The colours span this many powers of ten either way, and the table shows this many characters of a part. */
const DECADES = 3;
const TABLE_WIDTH = 16;

interface Part {
  label: string;
  ours: string;
  theirs?: string;
  agreed: number;
}

function partsOf({ request, values }: Levels, level: number): Part[] {
  const published = PUBLISHED[`${request.power} ${request.kind} ${Number(request.strength)}`]?.[level];
  return (['re', 'im'] as const)
    .map((part) => ({ label: PARTS[part], ours: values[level][part], theirs: published?.[part] }))
    .filter(({ ours }) => ours !== '0')
    .map((part) => ({ ...part, agreed: part.theirs ? agreement(part.ours, part.theirs) : 0 }));
}

function verdict(parts: Part[]): string {
  return parts[0].theirs ? `${Math.min(...parts.map(({ agreed }) => agreed))} decimals` : '';
}

function draw(levels: Levels, choice: Choice): void {
  const { values, rounded, waves } = levels;
  const { chosen } = choice;
  const parts = partsOf(levels, chosen);
  byId('digits-title').textContent = `Level ${chosen + 1}, E${subscript(chosen)}`;
  byId('digits').replaceChildren(
    ...parts.flatMap(({ label, ours, theirs, agreed }) => [
      ...digitLine(label, ours, agreed),
      ...(theirs ? digitLine('Published', theirs, agreed) : []),
    ]),
  );
  byId('verdict').textContent = parts[0].theirs
    ? `The two agree to ${verdict(parts)}, in bold, within one unit in the last.`
    : 'The paper gives no value for this level.';

  const { values: wave, radius } = waves[chosen];
  byId('wave-title').textContent = `Wave function ψ${subscript(chosen)}`;
  drawHeatMap(byId('wave'), {
    ...{ values: wave, columns: Math.sqrt(wave.length), range: [-DECADES, DECADES], colours: diverging() },
    x: { title: 'Re x', domain: [-radius, radius] },
    y: { title: 'Im x', domain: [-radius, radius] },
    contours: Array.from({ length: 8 * DECADES + 1 }, (_, i) => i / 4 - DECADES),
    quantity: 'log₁₀ |ψ|',
    description: 'The size of the wave function over the complex plane',
  });
  spectrum.draw({ values: rounded, symbol: 'E', ...choice });
  const brief = (part: string): string =>
    typeset(
      part.replace(/^[-\d.]+/, (digits) => (digits.length > TABLE_WIDTH ? `${digits.slice(0, TABLE_WIDTH)}…` : digits)),
    );
  const columns = {
    'Re E': values.map(({ re }) => brief(re)),
    'Im E': values.map(({ im }) => brief(im)),
    'Agrees to': values.map((_, level) => verdict(partsOf(levels, level))),
  };
  drawTable(byId('eigenvalues'), columns, choice);
}

void new Session<Levels>({
  solve(context) {
    const [power, levels, digits] = ['power', 'levels', 'digits'].map(numberField);
    return job({ power, kind: field('kind'), strength: field('strength'), levels, digits }, context);
  },
  count: ({ values }) => values.length,
  draw,
}).solve();
