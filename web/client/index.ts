export type { Reason } from '../../core/status.ts';
export type { Policy, UploadInfo, UploadPage } from '../../core/wire/answers.ts';
export { AirlockClient } from './client.ts';
export { AirlockError } from './errors.ts';
export { openFile } from './platform.ts';
export type * from './types.ts';
