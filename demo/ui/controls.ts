// A page's named controls are its state. Those that have left their defaults are kept in the URL's query.

type Control = HTMLInputElement | HTMLSelectElement;

/** Safari refuses more than 100 changes of the address in 30 seconds. */
const STORE_DELAY_MS = 300;

let storing: ReturnType<typeof setTimeout> | undefined;
let lastStored = Number.NEGATIVE_INFINITY;
const defaults = new Map<string, string>();

const controlsNamed = (name: string): Control[] => [...document.querySelectorAll<Control>(`main [name="${name}"]`)];
const isRadio = (control: Control): control is HTMLInputElement => control.type === 'radio';

export function field<Value extends string = string>(name: string): Value {
  return controlsNamed(name).find((control) => !isRadio(control) || control.checked)?.value as Value;
}

export const numberField = (name: string): number => Number(field(name));

/** A slider's value is shown in the output of its label. */
function showValue(control: Control): void {
  const output = control.closest('label')?.querySelector('output');
  if (output) output.value = control.value.replace('-', '−');
}

/** A value that is not on offer is ignored, except that a list with `data-min` and `data-max` takes any whole number. */
export function setField(name: string, value: string): void {
  for (const control of controlsNamed(name)) {
    if (isRadio(control)) {
      if (control.value === value) control.checked = true;
      continue;
    }
    if (control instanceof HTMLSelectElement && ![...control.options].some((option) => option.value === value)) {
      if (!('max' in control.dataset && /^\d+$/.test(value))) return;
      control.add(new Option(value, value));
    }
    control.value = value;
    showValue(control);
  }
}

/** Gives the form's controls their defaults, except those that are named in `kept`. */
export function resetFields(form: HTMLElement, kept: URLSearchParams): void {
  for (const { name } of form.querySelectorAll<Control>('[name]')) {
    if (!kept.has(name)) setField(name, defaults.get(name) ?? '');
  }
}

export function enable(names: string[], isEnabled: boolean): void {
  for (const control of names.flatMap(controlsNamed)) control.disabled = !isEnabled;
}

/** Shows or hides controls, with their labels. A hidden one is disabled, so that its value is not checked. */
export function reveal(isShown: Record<string, boolean>): void {
  for (const control of Object.keys(isShown).flatMap(controlsNamed)) {
    control.disabled = (control.closest('label') as HTMLElement).hidden = !isShown[control.name];
  }
}

/** Puts an option of a list on offer, or withdraws it. A list that held it goes back to its default. */
export function offer(name: string, value: string, isOffered: boolean): void {
  if (!isOffered && field(name) === value) setField(name, defaults.get(name) ?? '');
  const option = controlsNamed(name)[0].querySelector(`[value="${value}"]`) as HTMLOptionElement;
  option.hidden = option.disabled = !isOffered;
}

function faultOf(control: Control): string {
  const { min, max } = control.dataset;
  const isOutside = Number(control.value) < Number(min) || Number(control.value) > Number(max);
  return isOutside ? `The size must be from ${min} to ${max}, but it is ${control.value}.` : control.validationMessage;
}

/** What is wrong with the first control of the form that has a fault, after its label. */
export function firstInvalid(form: HTMLFormElement): string | undefined {
  const control = [...form.querySelectorAll<Control>('[name]')].find(faultOf);
  return control && `${control.labels?.[0].firstChild?.textContent?.trim()}: ${faultOf(control)}`;
}

export function restoreControls(): void {
  for (const control of document.querySelectorAll<Control>('main [name]')) {
    defaults.set(control.name, field(control.name));
    // After Back, a browser would put in the values that it remembers, with no event, once the solve had begun.
    control.autocomplete = 'off';
  }
  const query = new URLSearchParams(location.search);
  for (const [name, value] of defaults) setField(name, query.get(name) ?? value);
  document.addEventListener('input', ({ target }) => showValue(target as Control));
  // Back returns to the address as it was when a link was followed.
  document.addEventListener('click', ({ target }) => (target as Element).closest('a') && writeQuery());
}

function writeQuery(): void {
  const url = new URL(location.href);
  for (const [name, value] of defaults) {
    if (field(name) !== value || url.searchParams.has(name)) url.searchParams.set(name, field(name));
  }
  if (url.href === location.href) return;
  history.replaceState(null, '', url);
  lastStored = performance.now();
}

/** At once, unless the address has only just changed. */
export function storeControls(): void {
  clearTimeout(storing);
  if (performance.now() - lastStored > STORE_DELAY_MS) writeQuery();
  else storing = setTimeout(writeQuery, STORE_DELAY_MS);
}
