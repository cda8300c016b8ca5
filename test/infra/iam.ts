/** IAM's evaluation, for the few constructs that our policies use. It throws on any other. */

const list = (value) => [value].flat();

const matches = (pattern: string, text: string) =>
  new RegExp(`^${pattern.replace(/[.+?^${}()|[\]\\]/g, '\\$&').replaceAll('*', '.*')}$`).test(text);

const OPERATORS = {
  Bool: (wanted, actual) => wanted === actual,
  ArnNotEquals: (wanted, actual) => wanted !== actual,
};

function applies({ Effect, Sid, Principal, Action, Resource, Condition = {}, ...rest }, request, context) {
  if (Object.keys(rest).length > 0) throw new Error(`Cannot evaluate ${Object.keys(rest)}.`);
  return (
    list(Action).some((action) => matches(action, request.action)) &&
    list(Resource).some((resource) => matches(resource, request.resource)) &&
    Object.entries(Condition).every(([operator, tests]) =>
      Object.entries(tests).every(([key, wanted]) => OPERATORS[operator](wanted, context[key])),
    )
  );
}

export function statementsOf(stack, role: string) {
  return stack
    .all('IAM::Policy')
    .filter((policy) => policy.Roles.includes(role))
    .flatMap((policy) => policy.PolicyDocument.Statement);
}

/** Every pair that a role is granted, as `action resource`. */
export function grantsOf(stack, role: string): string[] {
  return statementsOf(stack, role).flatMap(({ Action, Resource }) =>
    list(Action).flatMap((action) => list(Resource).map((resource) => `${action} ${resource}`)),
  );
}

export function covers(grant: string, { action, resource }) {
  return matches(grant, `${action} ${resource}`);
}

/** Whether a role's own policies allow a request, and no bucket's policy denies it. */
export function may(stack, role: string, request, { tls = true } = {}) {
  const context = { 'aws:PrincipalArn': `arn:${role}`, 'aws:SecureTransport': String(tls) };
  const denials = stack
    .all('S3::BucketPolicy')
    .flatMap((policy) => policy.PolicyDocument.Statement)
    .filter((statement) => statement.Effect === 'Deny');
  const found = [...statementsOf(stack, role), ...denials].filter((each) => applies(each, request, context));
  return found.length > 0 && found.every((statement) => statement.Effect === 'Allow');
}

export const ROLES = {
  api: 'uploadsapihandlerrole',
  validator: 'uploadsvalidatorrole',
  sweeper: 'uploadssweeperrole',
  operator: 'operator',
};

export const onObject = (action: string, bucket: string) => ({
  action,
  resource: `arn:aws:s3:::uploads${bucket}/owner/id`,
});
