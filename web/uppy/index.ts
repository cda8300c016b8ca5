export { Airlock, Airlock as default, type AirlockOptions } from './plugin.ts';
export type { AirlockBody } from './report.ts';
