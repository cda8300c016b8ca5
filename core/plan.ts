import { GiB, MiB } from './sizes.ts';

export const MAX_PARTS = 10_000;
export const MIN_PART_SIZE = 5 * MiB;
export const MAX_PART_SIZE = 5 * GiB;
export const MAX_OBJECT_SIZE = MAX_PARTS * MAX_PART_SIZE;

/** A file up to this size goes in one form POST; a larger one goes in parts. */
export const MAX_FORM_SIZE = MIN_PART_SIZE;

/** How many leading bytes a create may carry for an early check. */
export const HEAD_SIZE = 4096;

/** A stream's parts wait in the client's memory, so they stay small even where files may be huge. */
const MAX_STREAM_PART_SIZE = 64 * MiB;

export function partSizeFor(size: number): number {
  return Math.max(MIN_PART_SIZE, Math.ceil(size / MAX_PARTS / MiB) * MiB);
}

export function streamPartSizeFor(maxFileSize: number): number {
  return Math.min(partSizeFor(maxFileSize), MAX_STREAM_PART_SIZE);
}

export function countParts(size: number, partSize: number): number {
  return Math.ceil(size / partSize);
}

/** Parts are numbered from 1, and only the last may be short. */
export function lengthOfPart(number: number, size: number, partSize: number): number {
  return Math.min(partSize, size - (number - 1) * partSize);
}
