/// <reference path="./jsfive.d.ts" />
// A chunk of its own, which is loaded when a file first needs it. vite.config.ts knows it by this name.
export { File, Filters } from 'jsfive';
