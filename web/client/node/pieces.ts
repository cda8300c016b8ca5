import type { Content } from '../sources/content.ts';

const PIECE_SIZE = 512 * 1024;

/** Reads a little at a time, so that memory does not grow with the part size. */
export async function* piecesOf(content: Content): AsyncIterable<Uint8Array> {
  for (let offset = 0; offset < content.size; offset += PIECE_SIZE) {
    yield content.read(offset, Math.min(PIECE_SIZE, content.size - offset));
  }
}
