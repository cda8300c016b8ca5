import * as v from 'valibot';
import { printable } from './text.ts';

const MAX_SENTENCE = 300;

/** One sentence that names the field at fault: `files.0.size must be a whole number of bytes; got -1.` */
export function describeIssue(issue: v.BaseIssue<unknown>, subject: string): string {
  const field = v.getDotPath(issue) ?? subject;
  const sentence =
    issue.expected === 'never'
      ? `${field} is not a known field`
      : issue.input === undefined
        ? `${field} is missing`
        : `${field} ${issue.message}; got ${issue.received}`;
  return `${printable(sentence.length > MAX_SENTENCE ? `${sentence.slice(0, MAX_SENTENCE)}…` : sentence)}.`;
}

export function wholeNumber(
  min: number,
  max: number,
  what: string = 'a whole number',
): v.GenericSchema<number> {
  const message = `must be ${what} from ${min} to ${max}`;
  return v.pipe(v.number(message), v.integer(message), v.minValue(min, message), v.maxValue(max, message));
}
