import type { APIGatewayProxyEvent, APIGatewayProxyResult } from 'aws-lambda';
import { handle } from 'hono/aws-lambda';
import { cors } from 'hono/cors';
import { Hono } from 'hono/tiny';
import { ApiError } from '../../core/errors.ts';
import type { ApiServices } from '../services.ts';
import { createAuthenticator } from './auth/authenticate.ts';
import { answerFailure } from './failure.ts';
import type { Env } from './request.ts';
import { completeUpload } from './routes/complete.ts';
import { createUploads } from './routes/create.ts';
import { deleteUpload } from './routes/delete.ts';
import { downloadUpload } from './routes/download.ts';
import { listUploads } from './routes/list.ts';
import { signParts } from './routes/parts.ts';
import { getPolicy } from './routes/policy.ts';
import { getStatuses, getUpload } from './routes/status.ts';

export type ApiHandler = (event: APIGatewayProxyEvent) => Promise<APIGatewayProxyResult>;

/** The longest that Chromium keeps a preflight. */
const PREFLIGHT_SECONDS = 7200;

export function createApiHandler(services: ApiServices): ApiHandler {
  const { allowedOrigins } = services.settings;
  const authenticate = createAuthenticator(services);
  const app = new Hono<Env>();

  app.use(
    cors({
      origin: allowedOrigins.includes('*') ? '*' : [...allowedOrigins],
      allowMethods: ['GET', 'POST', 'DELETE'],
      allowHeaders: ['authorization', 'content-type', 'idempotency-key'],
      exposeHeaders: ['retry-after'],
      maxAge: PREFLIGHT_SECONDS,
    }),
  );
  app.use(async (c, next) => {
    // Answers hold signed URLs and users' text.
    c.header('cache-control', 'no-store');
    c.header('x-content-type-options', 'nosniff');
    c.set('services', services);
    c.set('caller', await authenticate(c.req.header('authorization')));
    await next();
  });

  app.post('/v1/uploads', createUploads);
  app.get('/v1/uploads', listUploads);
  app.post('/v1/uploads/status', getStatuses);
  app.get('/v1/uploads/:id', getUpload);
  app.delete('/v1/uploads/:id', deleteUpload);
  app.post('/v1/uploads/:id/parts', signParts);
  app.post('/v1/uploads/:id/complete', completeUpload);
  app.get('/v1/uploads/:id/download', downloadUpload);
  app.get('/v1/policy', getPolicy);

  app.notFound((c) =>
    answerFailure(c, new ApiError('not-found', `The API has no such ${c.req.method} route.`), services.log),
  );
  app.onError((error, c) => answerFailure(c, error, services.log));

  const respond = handle(app);
  return async (event) => (await respond(withoutBasePath(event))) as APIGatewayProxyResult;
}

/** Behind a custom domain, the gateway leaves the domain's base path in `path`. */
function withoutBasePath(event: APIGatewayProxyEvent): Parameters<ReturnType<typeof handle>>[0] {
  const proxied = event.pathParameters?.proxy;
  const path = proxied === undefined ? event.path : `/${proxied}`;
  return { ...event, path } as unknown as Parameters<ReturnType<typeof handle>>[0];
}
