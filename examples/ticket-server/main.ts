// TICKET_SECRET_ARN=… SITE_URL=… npx tsx examples/ticket-server/main.ts
// In your stack, pipeline.grantIssueTickets(role) lets this server read pipeline.ticketSecret.
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { createTicketServer } from './server.ts';

const { TICKET_SECRET_ARN, SITE_URL, PORT = '3000' } = process.env;
if (!TICKET_SECRET_ARN || !SITE_URL) throw new Error('Set TICKET_SECRET_ARN and SITE_URL.');

const { SecretString = '' } = await new SecretsManager().getSecretValue({ SecretId: TICKET_SECRET_ARN });

createTicketServer({
  secret: SecretString,
  siteUrl: SITE_URL,
  // Safe only on loopback, behind a proxy that signs users in and sets this header itself.
  userOf: (request) => request.headersDistinct['x-forwarded-user']?.[0],
}).listen(Number(PORT), '127.0.0.1', () => console.log(`Issuing tickets at http://127.0.0.1:${PORT}`));
