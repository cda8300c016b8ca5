export const DEFAULT_PORT = 4680;
export const DEFAULT_URL = `http://127.0.0.1:${DEFAULT_PORT}`;
export const DEFAULT_DATA = '.airlock';

/** Whose uploads an operator sees on a stack when no owner is named. */
export const STACK_OWNER = 'operator';
/** The owner of the development ticket. */
export const DEVELOPMENT_OWNER = 'dev';
