import * as v from 'valibot';
import { AwsError } from './errors.ts';
import { type JsonService, operation } from './json-service.ts';

export function createSecretsManager(name: string, secret: string): JsonService {
  const GetSecretValue = operation({ SecretId: v.string() }, ({ SecretId }) => {
    if (SecretId === name) return { Name: name, SecretString: secret };
    throw new AwsError('ResourceNotFoundException', "Secrets Manager can't find the specified secret.");
  });
  return { name: 'secretsmanager', target: 'secretsmanager', operations: { GetSecretValue } };
}
