import { constants, setPriority } from 'node:os';
import type { S3Client } from '@aws-sdk/client-s3';
import { type Handler, loopbackOrigins } from '../../../local/http/listen.ts';
import { buildPage } from '../browser/page.ts';
import { startLink, type Traffic } from '../link/index.ts';
import { withLatency } from '../rig/latency.ts';
import { gatewayTo, PEERS_BUCKET, startRig } from '../rig/rig.ts';
import type { Client } from './clients.ts';
import { withUrlLifetime } from './expired-urls.ts';
import type { Scenario } from './scenarios.ts';
import { type Exchange, recorded } from './timeline.ts';
import { emptyBucket } from './verify.ts';

const PAGE_PATH = '/bench';
const MANY_FILES = 100;

/** The one link and the one store that all clients share in a scenario. */
export interface Track extends AsyncDisposable {
  /** Not through the link. */
  readonly s3: S3Client;
  traffic(): Promise<Traffic>;
  open(client: Client): Promise<Lane>;
}

/** The track, set up for one run of one client. */
export interface Lane extends AsyncDisposable {
  /** Through the link, on the origin of the client's own backend. */
  readonly pageUrl: string;
  readonly timeline: readonly Exchange[];
  readonly buckets: { readonly written: string; readonly final: string };
}

export async function startTrack({ link: shape, trouble, files }: Scenario): Promise<Track> {
  const link = await startLink(shape);
  const [apiPort, s3Port] = [await link.listen(), await link.listen()];
  const endpoints = loopbackOrigins(s3Port);
  const rig = await startRig({ publicS3Endpoints: endpoints });
  // On AWS, judging the first files takes no CPU from sending the rest. Here it gets what is left over.
  if (files >= MANY_FILES) setPriority(rig.validator.pid, constants.priority.PRIORITY_LOW);
  await link.route(apiPort, rig.front.port);
  await link.route(s3Port, rig.back.port);
  const store = trouble ? withUrlLifetime(trouble.urlLifetimeSeconds, rig.store) : rig.store;

  const backends = new Map<Client, Handler>();
  async function startBackend({ isOurs, oneHostname }: Client): Promise<Handler> {
    if (oneHostname) return gatewayTo(await rig.start('api', { publicS3Endpoints: endpoints.slice(0, 1) }));
    if (isOurs) return rig.gateway;
    const { createBackend } = await import('../peers/backend.js');
    return createBackend({ s3: rig.s3Config, publicEndpoint: endpoints[0], bucket: PEERS_BUCKET });
  }

  async function open(client: Client): Promise<Lane> {
    const backend = backends.get(client) ?? (await startBackend(client));
    backends.set(client, backend);
    const page = await buildPage(client.module);
    const timeline: Exchange[] = [];
    const api = recorded(timeline, withLatency(backend));
    rig.front.serve((request, response) =>
      request.url === PAGE_PATH
        ? void response.setHeader('content-type', 'text/html').end(page)
        : api(request, response),
    );
    rig.back.serve(recorded(timeline, withLatency(store)));
    await link.restart(trouble?.faults ?? []);

    const s3 = { ...rig.s3Config, endpoint: endpoints[0] };
    const config = { token: rig.token, s3, bucket: PEERS_BUCKET, options: client.options };
    const { incoming, clean } = rig.deployment.buckets;
    const [written, final] = client.isOurs ? [incoming, clean] : [PEERS_BUCKET, PEERS_BUCKET];
    return {
      pageUrl: `http://127.0.0.1:${apiPort}${PAGE_PATH}#${encodeURIComponent(JSON.stringify(config))}`,
      timeline,
      buckets: { written, final },
      async [Symbol.asyncDispose]() {
        await rig.idle();
        await emptyBucket(rig.s3, final);
      },
    };
  }

  return {
    s3: rig.s3,
    traffic: link.traffic,
    open,
    async [Symbol.asyncDispose]() {
      await link[Symbol.asyncDispose]();
      await rig[Symbol.asyncDispose]();
    },
  };
}
