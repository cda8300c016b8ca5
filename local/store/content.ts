/** A stretch of an immutable blob file, or a few bytes kept in the manifest itself, in base64. */
export type Segment = { readonly size: number; readonly crc64?: string } & (
  | { readonly blob: string; readonly offset: number }
  | { readonly inline: string }
);

/** The bytes of an object or a part. Completing and copying rearrange segments, and move no bytes. */
export interface Content {
  readonly size: number;
  /** Quoted, as in HTTP. */
  readonly etag: string;
  readonly crc64: string;
  /** Present if the sender gave one. S3 then reports it in place of its own. */
  readonly crc32?: string;
  readonly segments: readonly Segment[];
}

/** `end` is exclusive. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Segments that are cut lose their checksums. */
export function sliceSegments(segments: readonly Segment[], { start, end }: ByteRange): Segment[] {
  const slices: Segment[] = [];
  let position = 0;
  for (const segment of segments) {
    const from = Math.max(start - position, 0);
    const to = Math.min(end - position, segment.size);
    position += segment.size;
    if (from < to) slices.push(to - from === segment.size ? segment : cut(segment, from, to));
  }
  return slices;
}

function cut(segment: Segment, from: number, to: number): Segment {
  const size = to - from;
  return 'blob' in segment
    ? { size, blob: segment.blob, offset: segment.offset + from }
    : { size, inline: Buffer.from(segment.inline, 'base64').toString('base64', from, to) };
}
