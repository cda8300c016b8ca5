import { EMPTY_LEDGER, type Ledger } from '../../core/ledger.ts';
import type { Runtime } from '../runtime.ts';
import { type Bucket, deleteObject, type Listed, listObjects } from './bucket.ts';
import { createDocuments } from './documents.ts';

/** Applies a change to one ledger, and returns what is then stored. */
export type UpdateLedger = (change: (ledger: Ledger) => Ledger | undefined) => Promise<Ledger>;

export interface Ledgers {
  /** Reads the owner's ledger for the day of `time`, so that a caller can do so while it waits for other things. */
  open(ownerHash: string, time: string): Promise<UpdateLedger>;
  listBefore(time: string): AsyncIterable<Listed>;
  delete(listed: Listed): Promise<void>;
}

const FOLDER = 'allowance/';

const dayFolder = (time: string): string => `${FOLDER}${time.slice(0, 'yyyy-mm-dd'.length)}/`;

export function createLedgers(bucket: Bucket, runtime: Runtime): Ledgers {
  const documents = createDocuments<Ledger>(bucket, runtime);
  return {
    async open(ownerHash, time) {
      const key = `${dayFolder(time)}${ownerHash}.json`;
      const known = (await documents.read(key)) ?? 'absent';
      return async (change) => {
        const stored = await documents.update(key, (ledger) => change(ledger ?? EMPTY_LEDGER), known);
        return stored?.value ?? EMPTY_LEDGER;
      };
    },
    async *listBefore(time) {
      for await (const listed of listObjects(bucket, FOLDER)) {
        if (listed.key >= dayFolder(time)) return;
        yield listed;
      }
    },
    delete: ({ key }) => deleteObject(bucket, key),
  };
}
