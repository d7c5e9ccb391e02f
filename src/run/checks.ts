// Checks of a caller's options. Each lets `undefined` through, and otherwise throws an error that names the option.
import { describe, invalidInput } from './error.js';

export function checkInteger(name: string, value: unknown, least: number): void {
  if (value !== undefined && !(Number.isSafeInteger(value) && (value as number) >= least)) {
    throw invalidInput(`${name} must be an integer of at least ${least}, but it is ${describe(value)}.`);
  }
}

export function checkPositive(name: string, value: unknown): void {
  if (value !== undefined && !(Number.isFinite(value) && (value as number) > 0)) {
    throw invalidInput(`${name} must be a positive number, but it is ${describe(value)}.`);
  }
}

export function checkNonnegative(name: string, value: unknown): void {
  if (value !== undefined && !(Number.isFinite(value) && (value as number) >= 0)) {
    throw invalidInput(`${name} must be a number from 0, but it is ${describe(value)}.`);
  }
}

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (value !== undefined && !choices.includes(value)) {
    throw invalidInput(`${name} must be one of ${choices.map(describe).join(', ')}, but it is ${describe(value)}.`);
  }
}

/** Refuses an option that does not exist, since a misspelt one would silently change the answer. */
export function checkKeys(name: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidInput(`The options of ${name} must be an object, but they are ${describe(options)}.`);
  }
  for (const [key, value] of Object.entries(options)) {
    if (value !== undefined && !known.includes(key)) {
      throw invalidInput(`${name} has no option ${describe(key)}. Its options are ${known.join(', ')}.`);
    }
  }
}
