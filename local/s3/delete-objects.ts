import { XMLParser } from 'fast-xml-parser';
import * as v from 'valibot';
import { AwsError, notImplemented } from '../aws/errors.ts';
import { readDocument } from '../aws/exchange.ts';
import type { S3Call } from './call.ts';
import { checkVersionId } from './versions.ts';
import { sendXml } from './xml.ts';

const MAX_KEYS = 1000;

const parser = new XMLParser({
  isArray: (name) => name === 'Object',
  parseTagValue: false,
  trimValues: false,
});

const entrySchema = v.strictObject({ Key: v.string(), VersionId: v.optional(v.string()) });
const documentSchema = v.object({
  Delete: v.object({
    Object: v.pipe(v.array(entrySchema), v.maxLength(MAX_KEYS)),
    Quiet: v.optional(v.string()),
  }),
});

/** Only of named versions, which is all that the handlers ask for. */
export async function deleteObjects(call: S3Call): Promise<void> {
  const { response, bucket } = call;
  const { Object: entries, Quiet } = parse((await readDocument(call)).text);
  const versions = entries.map(({ Key, VersionId }) => {
    if (VersionId === undefined) throw notImplemented('DeleteObjects without version ids');
    checkVersionId(bucket, VersionId);
    return { Key, VersionId };
  });
  for (const { Key, VersionId } of versions) bucket.objects.delete(Key, VersionId);
  sendXml(response, 'DeleteResult', { Deleted: Quiet === 'true' ? [] : versions });
}

function parse(xml: string): v.InferOutput<typeof documentSchema>['Delete'] {
  try {
    return v.parse(documentSchema, parser.parse(xml, true)).Delete;
  } catch (cause) {
    throw new AwsError('MalformedXML', `The XML must be well-formed, and list 1 to ${MAX_KEYS} keys.`, {
      cause,
    });
  }
}
