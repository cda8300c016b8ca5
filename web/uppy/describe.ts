import type { Body, Meta, UppyFile } from '@uppy/core';
import type { UploadOptions } from '../client/index.ts';

export type AllowedMetaFields = boolean | readonly string[];

/** Uppy keeps these in `meta`, and the API has fields of its own for them. */
const OWN_FIELDS = ['name', 'type'];

/** What the API is told about a file. The name is `meta`'s, since that is the one Uppy's editors change. */
export function describeFile<M extends Meta, B extends Body>(
  { meta, name, type }: UppyFile<M, B>,
  allowed: AllowedMetaFields = true,
): UploadOptions {
  const keys =
    allowed === true ? Object.keys(meta).filter((key) => !OWN_FIELDS.includes(key)) : allowed || [];
  const entries = keys.flatMap((key) => {
    const text = textOf(meta[key]);
    return text === undefined ? [] : [[key, text]];
  });
  return { name: meta.name || name, type, metadata: Object.fromEntries(entries) };
}

function textOf(value: unknown): string | undefined {
  if (value === null || value === undefined) return undefined;
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
