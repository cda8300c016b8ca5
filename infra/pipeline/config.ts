import { Duration, RemovalPolicy, Size, Token } from 'aws-cdk-lib';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import * as v from 'valibot';
import { describeIssue, wholeNumber } from '../../core/issues.ts';
import { parseSettings, type Settings } from '../../core/settings.ts';
import { flag, knownAtSynth, listOf, objectWith, originOnly, textMatching, webAddress } from '../schemas.ts';
import type { UploadPipelineProps } from './props.ts';

const DAY_SECONDS = 86_400;

const duration = (max: Duration): v.GenericSchema<Duration> => {
  const message = `must be a Duration of whole minutes, from 1 minute to ${max.toHumanString()}`;
  return v.pipe(
    v.custom<Duration>((given) => given instanceof Duration, message),
    v.rawCheck(({ dataset, addIssue }) => {
      if (!dataset.typed) return;
      const given = dataset.value;
      const minutes = given.isUnresolved() ? Number.NaN : given.toMinutes({ integral: false });
      if (Number.isInteger(minutes) && minutes >= 1 && minutes <= max.toMinutes()) return;
      addIssue({ message, received: given.toHumanString() });
    }),
  );
};

const removalPolicies = [
  RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  RemovalPolicy.RETAIN,
  RemovalPolicy.DESTROY,
];

/** The props that shape resources. All others are settings, which the functions read. */
const resourceSchema = v.object({
  inspectors: v.optional(listOf(objectWith('functionArn', 'must be a Lambda function'))),
  tickets: v.optional(flag),
  ticketSecret: v.optional(objectWith('secretArn', 'must be a Secrets Manager secret')),
  oidcIssuer: v.optional(webAddress),
  oidcAudience: v.optional(listOf(textMatching(/./, 'must be text'))),
  oidcJwksUrl: v.optional(webAddress),
  userPool: v.optional(objectWith('userPoolProviderName', 'must be a Cognito user pool')),
  userPoolClients: v.optional(listOf(objectWith('userPoolClientId', 'must be a user pool client'))),
  ownerClaim: v.optional(textMatching(/./, 'must be the name of a claim')),
  requestsPerSecond: v.optional(wholeNumber(1, 1_000_000)),
  requestBurst: v.optional(wholeNumber(1, 1_000_000)),
  webAclArn: v.optional(
    textMatching(/^arn:[^:]+:wafv2:[^:]+:\d+:regional\/webacl\//, 'must be the ARN of a regional web ACL'),
  ),
  encryptionKey: v.optional(objectWith('keyArn', 'must be a KMS key')),
  transferAcceleration: v.optional(flag),
  removalPolicy: v.optional(
    v.picklist(removalPolicies, 'must be RETAIN_ON_UPDATE_OR_DELETE, RETAIN or DESTROY'),
  ),
  // An upload must not outlive the ledger of the day to which it is charged.
  abortAfterDays: v.optional(wholeNumber(1, 30, 'a number of days')),
  sweepInterval: v.optional(duration(Duration.days(1))),
  validatorConcurrency: v.optional(wholeNumber(2, 1000)),
  eventBus: v.optional(objectWith('eventBusArn', 'must be an EventBridge bus')),
  pipelineName: v.optional(textMatching(/^[\w./-]{1,200}$/, 'must be 1 to 200 letters, digits or . / _ -')),
  logRetention: v.optional(v.enum(RetentionDays, 'must be one of RetentionDays')),
  unjudgedAlarmAfter: v.optional(duration(Duration.days(14))),
  alarmActions: v.optional(listOf(objectWith('bind', 'must be an alarm action'))),
  localStackEndpoint: v.optional(originOnly),
});

const DEFAULTS = {
  inspectors: [],
  tickets: true,
  requestsPerSecond: 200,
  requestBurst: 400,
  transferAcceleration: false,
  // Unlike RETAIN, this leaves no empty buckets behind when a first deployment rolls back.
  removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  abortAfterDays: 7,
  sweepInterval: Duration.minutes(15),
  validatorConcurrency: 5,
  logRetention: RetentionDays.ONE_MONTH,
  unjudgedAlarmAfter: Duration.hours(1),
  alarmActions: [],
} satisfies UploadPipelineProps;

export type Config = Omit<UploadPipelineProps, keyof Settings> &
  Required<Pick<UploadPipelineProps, keyof typeof DEFAULTS>> & {
    readonly settings: Settings;
    /** Only the settings that were given, since a function's environment is small. */
    readonly givenSettings: Partial<Settings>;
  };

/** Checks the props and fills in the defaults, or throws an error that says what is allowed. */
export function readProps(props: UploadPipelineProps): Config {
  const given = Object.entries(props).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) knownAtSynth(name, value);
  const parsed = v.safeParse(resourceSchema, props);
  if (!parsed.success) throw new Error(describeIssue(parsed.issues[0], 'props'));

  const givenSettings: Partial<Settings> = Object.fromEntries(
    given
      .filter(([name]) => !(name in resourceSchema.entries))
      .map(([name, value]) => [name, value instanceof Size ? value.toBytes() : value]),
  );
  const settings = readSettings(givenSettings);
  const config: Config = { ...DEFAULTS, ...Object.fromEntries(given), settings, givenSettings };

  if (settings.abandonAfterSeconds >= config.abortAfterDays * DAY_SECONDS) {
    throw new Error(
      `abandonAfterSeconds (${settings.abandonAfterSeconds}) must be shorter than abortAfterDays (${config.abortAfterDays}), or S3 would abort uploads before the sweeper expires them.`,
    );
  }
  if (config.transferAcceleration && config.localStackEndpoint) {
    throw new Error('transferAcceleration cannot be used with localStackEndpoint.');
  }
  return config;
}

/** An origin such as another distribution's is known only at deployment, so it cannot be checked. */
function readSettings(given: Partial<Settings>): Settings {
  const { allowedOrigins } = given;
  if (!Array.isArray(allowedOrigins)) return parseSettings(given);
  const checkable = allowedOrigins.map((origin) => (Token.isUnresolved(origin) ? '*' : origin));
  return { ...parseSettings({ ...given, allowedOrigins: checkable }), allowedOrigins };
}
