// A page's named controls are its state. Those that have left their defaults are kept in the URL's query.

type Control = HTMLInputElement | HTMLSelectElement;

/** Safari refuses more than 100 changes of the address in 30 seconds. */
const STORE_DELAY_MS = 300;

let storing: ReturnType<typeof setTimeout> | undefined;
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

/** A value that is not on offer is ignored, except that a list marked `data-open` takes any whole number. */
export function setField(name: string, value: string): void {
  for (const control of controlsNamed(name)) {
    if (isRadio(control)) {
      if (control.value === value) control.checked = true;
      continue;
    }
    if (control instanceof HTMLSelectElement && ![...control.options].some((option) => option.value === value)) {
      if (!('open' in control.dataset && /^\d+$/.test(value))) return;
      control.add(new Option(value, value));
    }
    control.value = value;
    showValue(control);
  }
}

export function enable(names: string[], isEnabled: boolean): void {
  for (const control of names.flatMap(controlsNamed)) control.disabled = !isEnabled;
}

export function restoreControls(): void {
  for (const { name } of document.querySelectorAll<Control>('main [name]')) defaults.set(name, field(name));
  const query = new URLSearchParams(location.search);
  for (const [name, value] of defaults) setField(name, query.get(name) ?? value);
  document.addEventListener('input', ({ target }) => showValue(target as Control));
}

function writeQuery(): void {
  const url = new URL(location.href);
  for (const [name, value] of defaults) {
    if (field(name) !== value || url.searchParams.has(name)) url.searchParams.set(name, field(name));
  }
  if (url.href !== location.href) history.replaceState(null, '', url);
}

export function storeControls(): void {
  clearTimeout(storing);
  storing = setTimeout(writeQuery, STORE_DELAY_MS);
}
