/** The build for browsers knows the answer, and so leaves out all that only Node needs. */
export const inBrowser: boolean = !globalThis.process?.getBuiltinModule;
