import { AwsError } from '../aws/errors.ts';
import { splitOnce } from '../aws/exchange.ts';

const MAX_LINE = 256;
const MAX_TRAILERS = 4;
const NEWLINE = 0x0a;

/** Unwraps the framing in which an SDK sends a stream: `SIZE\r\nBYTES\r\n` … `0\r\n`, then trailing headers. */
export class AwsChunkedDecoder {
  readonly trailers = new Map<string, string>();
  #line = '';
  #remaining = 0;
  #sawLastChunk = false;

  decode(input: Buffer): Buffer[] {
    const output: Buffer[] = [];
    for (let at = 0; at < input.length; ) {
      if (this.#remaining > 0) {
        const bytes = input.subarray(at, at + this.#remaining);
        output.push(bytes);
        this.#remaining -= bytes.length;
        at += bytes.length;
      } else {
        this.#takeFraming(input[at++] as number);
      }
    }
    return output;
  }

  #takeFraming(byte: number): void {
    this.#line += String.fromCharCode(byte);
    if (this.#line.length > MAX_LINE || this.trailers.size > MAX_TRAILERS) throw malformed();
    if (byte !== NEWLINE) return;
    const line = this.#line.trim();
    this.#line = '';
    if (line === '') return;
    if (this.#sawLastChunk) {
      this.trailers.set(...splitOnce(line, ':'));
      return;
    }
    if (!/^[0-9a-f]+$/i.test(line)) throw malformed();
    this.#remaining = Number.parseInt(line, 16);
    this.#sawLastChunk = this.#remaining === 0;
  }
}

function malformed(): AwsError {
  return new AwsError('InvalidRequest', 'The aws-chunked body is malformed.');
}
