// The build puts these in place of the globals that Lit touches as it loads, so that a server can import
// the element. Nothing is added to the server's own globals.
const ElementBase: unknown = globalThis.HTMLElement ?? class {};
const ownDocument: unknown = globalThis.document ?? { createTreeWalker: (): void => {} };

export { ElementBase as HTMLElement, ownDocument as document };
