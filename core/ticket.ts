import { SignJWT } from 'jose/jwt/sign';
import * as v from 'valibot';
import { describeIssue, wholeNumber } from './issues.ts';
import { MAX_OBJECT_SIZE } from './plan.ts';

/** Both the issuer and the audience of a ticket. */
export const TICKET_ISSUER = 's3-airlock';
export const TICKET_ALGORITHM = 'HS256';

/** What a ticket takes away from the pipeline's policy. It can add nothing. */
export interface TicketLimits {
  /** Files must match one of these patterns as well as the pipeline's own. */
  readonly accept?: readonly string[];
  readonly minFileSize?: number;
  readonly maxFileSize?: number;
  /** May send files and learn their verdicts, but not list, download or delete. */
  readonly uploadOnly?: boolean;
}

export interface TicketOptions extends TicketLimits {
  /** The string in the pipeline's ticket secret. */
  readonly secret: string;
  /** Whose uploads these are: your own id for the user. */
  readonly owner: string;
  /**
   * Seconds until the ticket expires.
   * @default 3600
   */
  readonly expiresIn?: number;
}

const OWNER = 'must be well-formed text of 1 to 256 characters';
export const ownerSchema = v.pipe(
  v.string(OWNER),
  v.check((owner) => owner.length >= 1 && owner.length <= 256 && owner.isWellFormed(), OWNER),
);

const limitEntries = {
  accept: v.optional(v.array(v.string('must be text'), 'must be a list')),
  minFileSize: v.optional(wholeNumber(0, MAX_OBJECT_SIZE, 'a number of bytes')),
  maxFileSize: v.optional(wholeNumber(0, MAX_OBJECT_SIZE, 'a number of bytes')),
  uploadOnly: v.optional(v.boolean('must be true or false')),
};

// Strict, because ignoring a limit that we do not know would widen the ticket.
export const ticketLimitsSchema = v.strictObject(limitEntries);

const optionsSchema = v.strictObject({
  ...limitEntries,
  owner: ownerSchema,
  expiresIn: v.optional(wholeNumber(1, 365 * 86_400, 'a number of seconds'), 3600),
});

/** Makes a short-lived bearer token that lets one owner use the API. */
export async function issueTicket({ secret, ...options }: TicketOptions): Promise<string> {
  // Checked apart from the rest, so that no message can quote it.
  if (typeof secret !== 'string' || secret.length < 32) {
    throw new Error('secret must be the string in the ticket secret, of at least 32 characters.');
  }
  const parsed = v.safeParse(optionsSchema, options);
  if (!parsed.success) throw new Error(describeIssue(parsed.issues[0], 'options'));
  const { owner, expiresIn, ...limits } = parsed.output;
  return new SignJWT({ airlock: limits })
    .setProtectedHeader({ alg: TICKET_ALGORITHM })
    .setIssuer(TICKET_ISSUER)
    .setAudience(TICKET_ISSUER)
    .setSubject(owner)
    .setExpirationTime(`${expiresIn}s`)
    .sign(new TextEncoder().encode(secret));
}
