import type { Seen } from '../support/fault-proxy.ts';

export const anything = () => true;
export const isPart = (seen: Seen) => seen.method === 'PUT';
export const isCompletion = (seen: Seen) => seen.method === 'POST' && seen.url.includes('uploadId=');
export const isForm = (seen: Seen) => seen.method === 'POST' && !isCompletion(seen);
export const part = (number: number) => (seen: Seen) => isPart(seen) && seen.partNumber === number;
export const isCall = (ending: string) => (seen: Seen) =>
  seen.method === 'POST' && seen.path.endsWith(ending);
