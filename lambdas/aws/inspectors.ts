import { InvokeCommand, type LambdaClient } from '@aws-sdk/client-lambda';
import * as v from 'valibot';
import type { InspectionRequest } from '../../core/inspection.ts';
import type { Reason } from '../../core/status.ts';
import { printable } from '../../core/text.ts';

const MAX_TEXT = 1000;

export interface Inspectors {
  readonly any: boolean;
  /** The first objection, if there is one. Throws unless each inspector asked gave a clear answer. */
  inspect(request: InspectionRequest, signal: AbortSignal): Promise<Reason | undefined>;
}

// An inspector's reason may quote the file, and goes on into events, pages and terminals.
const text = v.pipe(
  v.string(),
  v.nonEmpty(),
  v.transform((words) => printable(words.slice(0, MAX_TEXT).toWellFormed())),
);

const result = v.pipe(
  v.string(),
  v.parseJson(),
  v.variant('verdict', [
    v.object({ verdict: v.literal('accept') }),
    v.object({ verdict: v.literal('quarantine'), reason: v.object({ code: text, message: text }) }),
  ]),
);

export function createInspectors(lambda: LambdaClient, functions: readonly string[]): Inspectors {
  return {
    any: functions.length > 0,
    async inspect(request, abortSignal) {
      for (const name of functions) {
        const command = new InvokeCommand({ FunctionName: name, Payload: JSON.stringify(request) });
        const { FunctionError, Payload } = await lambda.send(command, { abortSignal });
        const answer = new TextDecoder().decode(Payload);
        if (FunctionError) throw new Error(`Inspector ${name} failed: ${answer.slice(0, MAX_TEXT)}`);
        const parsed = v.safeParse(result, answer);
        if (!parsed.success)
          throw new Error(`Inspector ${name} gave no verdict: ${answer.slice(0, MAX_TEXT)}`);
        if (parsed.output.verdict === 'quarantine') return parsed.output.reason;
      }
      return undefined;
    },
  };
}
