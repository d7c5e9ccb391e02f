// Puts a message of the library, which is written for a program, into the terms of the page's controls.
import { subscript } from '../ui/format.js';
import type { Message } from './summary.js';

/** Calls, options and fields that only a program has. */
const PROGRAM_ONLY =
  /\b(eigPrecise|(poly)?eigs|polyeig|svds|ritzkit\/node|options?|maxIterations|parameterTol|certify|in partial|[Ss]ee (conditions|errors|residuals))\b/;

/** By the message's code, what takes the place of advice that was left out. Some of it needs a control. */
const ADVICE: Record<string, [text: string, control?: string][]> = {
  'not-converged': [
    ['Try a target nearer to the wanted eigenvalues.', 'target'],
    ['A looser tolerance or the direct preconditioner may also help.', 'tol'],
  ],
  'too-large': [['Ask for a few eigenvalues near a target, if need be with ILUT as the preconditioner.', 'which']],
  'near-defective': [['The table gives the error of each value.', 'which']],
  'ill-conditioned': [['The table gives the error of each value.', 'which']],
  'ambiguous-format': [['If that is wrong, save the matrix as Matrix Market.']],
  parse: [['Save the matrix in another format, such as Matrix Market.']],
};

/** A value such as 'cpu', with or without the name of its option, becomes the label that the page gives it. */
function labelled(message: string): string {
  const options = [...document.querySelectorAll<HTMLOptionElement>('#problem option')];
  return message.replace(/(?:\b(?:backend|which): )?'([\w-]+)'/g, (whole, value) => {
    const label = options.find((option) => option.value === value)?.text;
    return label ? `“${label}”` : whole;
  });
}

/** The first clause names the cause, and stays. Later ones go if a visitor cannot act on them. */
export function inPageWords({ code, message }: Message): string {
  if (!code) return message;
  const [cause, ...rest] = labelled(message.replace(/ \(for an operator[^)]*\)/, ''))
    .replace(/^((poly)?eigs?|svds?) /, 'This solver ')
    .replace(/\bvalues\[(\d+)\]/g, (_, j) => `λ${subscript(Number(j) + 1)}`)
    .replace(/^tol /, 'The tolerance ')
    .replace('a larger k,', 'more eigenvalues,')
    .replace(/with no im (needs.*?\.) Give im.*/, 'on the real axis $1 Choose “In a region”, and give a range of Im λ.')
    .replace('has an im.', 'has a range of Im λ.')
    .split(/(?<=[.;]) /);
  const kept = rest.filter((clause) => !PROGRAM_ONLY.test(clause));
  const advice = (kept.length < rest.length ? (ADVICE[code] ?? []) : [])
    .filter(([, control]) => !control || document.querySelector(`#problem [name=${control}]`))
    .map(([text]) => text);
  return [cause, ...kept, ...advice].join(' ').replace(/;(?= [A-Z]|$)/g, '.');
}
