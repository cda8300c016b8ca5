import { EMPTY_LEDGER, type Ledger } from '../../core/ledger.ts';
import type { Runtime } from '../runtime.ts';
import { type Bucket, deleteObject, type Listed, listObjects } from './bucket.ts';
import { createDocuments } from './documents.ts';

export interface Ledgers {
  /** Changes the owner's ledger for the day of `time`, and returns what is then stored. */
  update(ownerHash: string, time: string, change: (ledger: Ledger) => Ledger | undefined): Promise<Ledger>;
  listBefore(time: string): AsyncIterable<Listed>;
  delete(listed: Listed): Promise<void>;
}

const FOLDER = 'allowance/';

const dayFolder = (time: string): string => `${FOLDER}${time.slice(0, 'yyyy-mm-dd'.length)}/`;

export function createLedgers(bucket: Bucket, runtime: Runtime): Ledgers {
  const documents = createDocuments<Ledger>(bucket, runtime);
  return {
    async update(ownerHash, time, change) {
      const key = `${dayFolder(time)}${ownerHash}.json`;
      const stored = await documents.update(key, (ledger) => change(ledger ?? EMPTY_LEDGER));
      return stored?.value ?? EMPTY_LEDGER;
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
