// Shared with the command. Not a public API.
export { loadDefaultExport } from './load-module.ts';
