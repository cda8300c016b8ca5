export * from './browser.ts';
export { openFile } from './platform.ts';
