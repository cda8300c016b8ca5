import { createServer, type IncomingMessage, type Server } from 'node:http';
import { issueTicket } from 's3-airlock/server';

export interface TicketServerOptions {
  /** The string in the pipeline's ticket secret. */
  readonly secret: string;
  /** The address of the pipeline's upload page. */
  readonly siteUrl: string;
  /** Your own sign-in: the id of the user behind a request, if there is one. */
  readonly userOf: (request: IncomingMessage) => string | undefined;
}

const HOUR = 3600;

export function createTicketServer({ secret, siteUrl, userOf }: TicketServerOptions): Server {
  async function answer(request: IncomingMessage): Promise<[status: number, body: object]> {
    const owner = userOf(request);
    if (!owner) return [401, { message: 'Sign in first.' }];

    switch (`${request.method} ${request.url}`) {
      // For your own pages: new AirlockClient({ url, token: fetchTicket }).
      case 'POST /ticket':
        return [200, { ticket: await issueTicket({ secret, owner, expiresIn: HOUR }) }];
      // "Send me your files": whoever holds the link can add PDFs to the user's files, and read none.
      case 'POST /request-link': {
        const limits = { uploadOnly: true, accept: ['application/pdf'], expiresIn: 7 * 24 * HOUR };
        return [200, { link: `${siteUrl}#ticket=${await issueTicket({ secret, owner, ...limits })}` }];
      }
      default:
        return [404, { message: 'There are only POST /ticket and POST /request-link.' }];
    }
  }

  return createServer(async (request, response) => {
    const [status, body] = await answer(request).catch((error): [number, object] => {
      console.error(error);
      return [500, { message: 'No ticket could be issued.' }];
    });
    response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' });
    response.end(JSON.stringify(body));
  });
}
