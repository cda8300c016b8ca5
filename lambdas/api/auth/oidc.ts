import { createRemoteJWKSet, errors, type JWTVerifyGetKey, jwtVerify } from 'jose';
import type { OidcProvider } from '../../../core/deployment.ts';
import { SECOND } from '../../../core/durations.ts';
import { ApiError } from '../../../core/errors.ts';
import { describeError } from '../../log.ts';
import type { ApiServices } from '../../services.ts';

// No HMAC: a public key must never serve as a shared secret.
const ALGORITHMS = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384', 'ES512', 'EdDSA'];
const FETCH_TIMEOUT = 5 * SECOND;

/** The issuer's clock is not ours. */
const CLOCK_TOLERANCE_SECONDS = 5;

async function discoverJwksUrl(issuer: string): Promise<string> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const response = await fetch(url, { signal: AbortSignal.timeout(FETCH_TIMEOUT) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
  return (await response.json()).jwks_uri;
}

/** Returns a function that verifies a token and gives the claim that names its owner. */
export function createOidcVerifier(
  { issuer, audience, jwksUrl, ownerClaim = 'sub' }: OidcProvider,
  { tuning, log }: ApiServices,
): (token: string) => Promise<unknown> {
  let keys: JWTVerifyGetKey | undefined;

  const findKey: JWTVerifyGetKey = async (header, token) => {
    try {
      keys ??= createRemoteJWKSet(new URL(jwksUrl ?? (await discoverJwksUrl(issuer))), {
        timeoutDuration: FETCH_TIMEOUT,
        cooldownDuration: tuning.jwksCooldownSeconds * SECOND,
      });
      return await keys(header, token);
    } catch (error) {
      if (error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys)
        throw error;
      // Not a 401, which would send people to sign in again over the issuer's outage.
      log.error("The issuer's keys could not be fetched.", { error: describeError(error) });
      throw new ApiError('unavailable', "The token's issuer is out of reach. Try again in a moment.");
    }
  };

  return async (token) => {
    const { payload } = await jwtVerify(token, findKey, {
      algorithms: ALGORITHMS,
      issuer,
      requiredClaims: ['exp'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    });
    // Cognito's access tokens name the app in `client_id`, and have no `aud`.
    const named = [payload.aud ?? payload.client_id].flat();
    if (!audience.some((ours) => named.includes(ours))) {
      throw new errors.JWTClaimValidationFailed('unexpected audience', payload, 'aud');
    }
    return payload[ownerClaim];
  };
}
