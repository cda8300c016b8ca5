import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, recoverJsonFiles, writeJson } from '../folder/files.ts';
import type { Blobs } from './blobs.ts';
import type { Content } from './content.ts';

const UPLOAD_FILE = 'upload.json';

export interface Part extends Content {
  readonly number: number;
  readonly modifiedAt: number;
}

interface UploadFile {
  readonly id: string;
  readonly key: string;
  readonly startedAt: number;
  readonly headers: Readonly<Record<string, string>>;
  /** If named, every part must be listed with its checksum at completion. */
  readonly algorithm?: 'CRC32';
}

export interface MultipartUpload extends UploadFile {
  readonly parts: Map<number, Part>;
}

/** One bucket's unfinished multipart uploads: a folder each, with a manifest for every part. */
export class Uploads {
  readonly #folder: string;
  readonly #blobs: Blobs;
  readonly #open = new Map<string, MultipartUpload>();

  constructor(folder: string, blobs: Blobs) {
    this.#folder = folder;
    this.#blobs = blobs;
    mkdirSync(folder, { recursive: true });
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (entry.isDirectory()) this.#recover(join(folder, entry.name));
    }
  }

  get(id: string): MultipartUpload | undefined {
    return this.#open.get(id);
  }

  all(): MultipartUpload[] {
    return [...this.#open.values()];
  }

  create(key: string, headers: Readonly<Record<string, string>>, algorithm?: 'CRC32'): MultipartUpload {
    const startedAt = Date.now();
    // The time comes first, because S3 lists one key's uploads oldest first.
    const id = startedAt.toString(16).padStart(12, '0') + randomBytes(16).toString('hex');
    const file: UploadFile = { id, key, startedAt, headers, algorithm };
    mkdirSync(join(this.#folder, id));
    writeJson(join(this.#folder, id, UPLOAD_FILE), file);
    const upload = { ...file, parts: new Map() };
    this.#open.set(id, upload);
    return upload;
  }

  putPart(upload: MultipartUpload, part: Part): void {
    writeJson(join(this.#folder, upload.id, `${part.number}.json`), part);
    this.#blobs.retain(part.segments);
    this.#blobs.release(upload.parts.get(part.number)?.segments ?? []);
    upload.parts.set(part.number, part);
  }

  delete(upload: MultipartUpload): void {
    // First, so that a crash cannot leave an upload that has lost some of its parts.
    rmSync(join(this.#folder, upload.id, UPLOAD_FILE));
    this.#open.delete(upload.id);
    for (const part of upload.parts.values()) this.#blobs.release(part.segments);
    rmSync(join(this.#folder, upload.id), { recursive: true });
  }

  #recover(folder: string): void {
    const uploadPath = join(folder, UPLOAD_FILE);
    const paths = recoverJsonFiles(folder);
    if (!paths.includes(uploadPath)) {
      rmSync(folder, { recursive: true });
      return;
    }
    const parts = paths.filter((path) => path !== uploadPath).map((path) => readJson<Part>(path));
    for (const part of parts) this.#blobs.retain(part.segments);
    const file = readJson<UploadFile>(uploadPath);
    this.#open.set(file.id, { ...file, parts: new Map(parts.map((part) => [part.number, part])) });
  }
}
