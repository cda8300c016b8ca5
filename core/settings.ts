import * as v from 'valibot';
import { acceptProblem, type CustomFormat, customFormatSchema } from './formats/index.ts';
import { describeIssue, wholeNumber } from './issues.ts';
import { MAX_OBJECT_SIZE } from './plan.ts';
import { GiB, KiB, MiB, TiB } from './sizes.ts';

/** What the construct and `airlock dev` can both be told. Sizes are in bytes. */
export interface Settings {
  /** Absent: every format in the table but programs. */
  readonly accept?: readonly string[];
  readonly customFormats: readonly CustomFormat[];
  readonly minFileSize: number;
  readonly maxFileSize: number;
  readonly dailyFiles: number;
  readonly dailyBytes: number;
  readonly maxNameBytes: number;
  readonly maxMetadataKeys: number;
  readonly maxMetadataBytes: number;
  readonly maxRequestBytes: number;
  readonly abandonAfterSeconds: number;
  readonly quarantineDays: number;
  readonly allowedOrigins: readonly string[];
}

const bytes = (min: number, max: number): v.GenericSchema<number> =>
  wholeNumber(min, max, 'a number of bytes');

const ORIGIN = 'must be * or an origin such as https://app.example.com, with no path';
const origin = v.pipe(
  v.string(ORIGIN),
  v.check((text) => text === '*' || (URL.canParse(text) && new URL(text).origin === text), ORIGIN),
);

const nonEmptyList = (item: v.GenericSchema<string>): v.GenericSchema<string[]> =>
  v.pipe(v.array(item, 'must be a list'), v.minLength(1, 'must have at least one entry'));

const settingsSchema = v.strictObject({
  accept: v.optional(nonEmptyList(v.string('must be text'))),
  customFormats: v.optional(v.array(customFormatSchema, 'must be a list'), []),
  minFileSize: v.optional(bytes(0, MAX_OBJECT_SIZE), 1),
  maxFileSize: v.optional(bytes(0, MAX_OBJECT_SIZE), 50 * GiB),
  dailyFiles: v.optional(wholeNumber(1, Number.MAX_SAFE_INTEGER), 100_000),
  dailyBytes: v.optional(bytes(1, Number.MAX_SAFE_INTEGER), TiB),
  // Names and metadata travel in events, and must fit in one even when every byte is escaped.
  maxNameBytes: v.optional(bytes(1, 2 * KiB), KiB),
  maxMetadataKeys: v.optional(wholeNumber(0, 1000), 50),
  maxMetadataBytes: v.optional(bytes(0, 32 * KiB), 8 * KiB),
  maxRequestBytes: v.optional(bytes(16 * KiB, 4 * MiB), MiB),
  abandonAfterSeconds: v.optional(wholeNumber(1, 365 * 86_400, 'a number of seconds'), 86_400),
  quarantineDays: v.optional(wholeNumber(1, 3650, 'a number of days'), 30),
  allowedOrigins: v.optional(nonEmptyList(origin), ['*']),
});

/** Fills in the defaults, or throws an error that says what was given and what is allowed. */
export function parseSettings(input: Partial<Settings> = {}): Settings {
  const parsed = v.safeParse(settingsSchema, input);
  if (!parsed.success) throw new Error(describeIssue(parsed.issues[0], 'settings'));
  const settings = parsed.output;
  if (settings.minFileSize > settings.maxFileSize) {
    throw new Error(
      `minFileSize (${settings.minFileSize}) must not exceed maxFileSize (${settings.maxFileSize}).`,
    );
  }
  for (const pattern of settings.accept ?? []) {
    const problem = acceptProblem(pattern, settings.customFormats);
    if (problem) throw new Error(`accept: ${problem}`);
  }
  return settings;
}
