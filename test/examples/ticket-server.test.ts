import { once } from 'node:events';
import { afterAll, expect, it } from 'vitest';
import { createTicketServer } from '../../examples/ticket-server/server.ts';
import { ticketSecretOf } from '../../local/index.ts';
import { apiAt } from '../support/api.ts';
import { startTestPipeline } from '../support/pipeline.ts';
import { pdf, png } from '../support/samples.ts';

const pipeline = await startTestPipeline();
const server = createTicketServer({
  secret: await ticketSecretOf(pipeline.dataDir),
  siteUrl: pipeline.url,
  userOf: (request) => request.headers['x-user'],
}).listen(0, '127.0.0.1');
await once(server, 'listening');

afterAll(() => {
  server.close();
  return pipeline.close();
});

const post = (path: string, headers = {}) =>
  fetch(`http://127.0.0.1:${server.address().port}${path}`, { method: 'POST', headers });
const answerTo = async (path: string, user: string) => (await post(path, { 'x-user': user })).json();

it('gives no ticket to someone who is not signed in', async () => {
  expect((await post('/ticket')).status).toBe(401);
});

it('gives a link with which a guest can send the user PDFs, and read nothing', async () => {
  const user = apiAt(pipeline.url, (await answerTo('/ticket', 'ann')).ticket);
  const { link } = await answerTo('/request-link', 'ann');
  const guest = apiAt(pipeline.url, new URL(link).hash.replace('#ticket=', ''));

  const contract = await guest.upload('contract.pdf', pdf());
  expect(contract.status).toBe('accepted');
  expect((await guest.upload('photo.png', png())).status).toBe('quarantined');
  expect((await guest.request('GET', `/uploads/${contract.id}/download`)).status).toBe(403);
  expect((await user.download(contract.id)).bytes.equals(pdf())).toBe(true);
});
