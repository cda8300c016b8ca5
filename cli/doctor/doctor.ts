import { basename } from 'node:path';
import { issueTicket } from '../../core/ticket.ts';
import { AirlockClient, openFile } from '../../web/client/index.ts';
import type { DoctorFlags } from '../commands/doctor.ts';
import { notServing, openTarget, type Target } from '../connect/target.ts';
import { explain } from '../errors.ts';
import { Chart } from './chart.ts';
import { Journey } from './journey.ts';
import { checkPage } from './page.ts';
import { disguisedSpecimen, goodSpecimen, type Specimen } from './specimens.ts';

const OWNER = 'airlock-doctor';
/** An upload would sit out an outage for minutes. A diagnosis should report it. */
const PATIENCE_SECONDS = 3;

export async function doctor(flags: DoctorFlags): Promise<void> {
  const given = flags.file === undefined ? undefined : await specimenAt(flags.file);
  const chart = new Chart(flags.json === true);
  const target = await chart.check('pipeline', () => findServing(flags));
  if (target) await examine(chart, target, flags, given).finally(target.close);
  if (!chart.conclude()) process.exitCode = 1;
}

async function specimenAt(path: string): Promise<Specimen> {
  return { ...(await openFile(path).catch(explain(`Could not read ${path}`))), name: basename(path) };
}

async function findServing(flags: DoctorFlags): Promise<Target> {
  const target = await openTarget(flags);
  if (target.isServing) return target;
  await target.close();
  throw notServing(flags);
}

async function examine(chart: Chart, target: Target, flags: DoctorFlags, given?: Specimen): Promise<void> {
  const { apiUrl, siteUrl, services } = target;
  const token = await chart.check(
    'tickets',
    async () => flags.token ?? issueTicket({ secret: await target.ticketSecret(), owner: OWNER }),
  );
  if (siteUrl) await chart.check('page', () => checkPage(siteUrl, apiUrl));
  else chart.skip('page', 'The stack has no UploadSite.');
  if (!token) return;

  const client = new AirlockClient({ url: apiUrl, token, patienceSeconds: PATIENCE_SECONDS });
  const policy = await chart.check('api', () => client.policy());
  if (!policy) return;

  const good = new Journey(client, services, given ?? goodSpecimen(policy), flags.timeout);
  const journeys = [good];
  if (await followGoodFile(chart, good)) {
    const disguised = new Journey(client, services, disguisedSpecimen(policy), flags.timeout);
    journeys.push(disguised);
    await chart.check('quarantine', () => disguised.stopped());
  }
  const ended = (): Promise<unknown> => Promise.all(journeys.map((journey) => journey.end()));
  if (good.isCreated) await chart.check('delete', ended);
  else await ended();
}

/** Returns whether files get as far as a verdict. */
async function followGoodFile(chart: Chart, good: Journey): Promise<boolean> {
  const isAccepted =
    (await chart.check('create', () => good.created())) &&
    (await chart.check('store', () => good.stored())) &&
    (await chart.check('queue', () => good.announced())) &&
    (await chart.check('validator', () => good.accepted()));
  if (!isAccepted) return false;
  await chart.check('download', () => good.downloaded());
  await chart.check('events', () => good.published());
  return true;
}
