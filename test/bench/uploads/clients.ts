export interface Client {
  readonly name: string;
  readonly label: string;
  /** A module that exports `prepare(config)`, which gives a function that uploads files. */
  readonly module: URL;
  readonly isOurs?: boolean;
  /** Not at its defaults: reported as a row, but never the fastest peer, and not in the JSON line. */
  readonly isExtra?: boolean;
  readonly oneHostname?: boolean;
  readonly options?: object;
}

const ours = new URL('./airlock-page.ts', import.meta.url);
const peer = (path: string) => new URL(`../peers/${path}`, import.meta.url);

export const AIRLOCK: Client = { name: 'airlock', label: 's3-airlock', module: ours, isOurs: true };

export const CLIENTS: readonly Client[] = [
  AIRLOCK,
  {
    ...AIRLOCK,
    name: 'airlock-one-host',
    label: 's3-airlock, one hostname',
    isExtra: true,
    oneHostname: true,
  },
  {
    ...AIRLOCK,
    name: 'airlock-no-policy',
    label: 's3-airlock, policy not asked',
    isExtra: true,
    options: { skipsPolicy: true },
  },
  { name: 'uppy5', label: 'Uppy 5', module: peer('uppy5/page.js') },
  {
    name: 'uppy5-multipart',
    label: 'Uppy 5, multipart forced',
    module: peer('uppy5/page.js'),
    isExtra: true,
    options: { shouldUseMultipart: true },
  },
  { name: 'uppy6', label: 'Uppy 6', module: peer('uppy6.js') },
  { name: 'lib-storage', label: 'lib-storage', module: peer('lib-storage.js') },
  { name: 'tus', label: 'tus', module: peer('tus.js') },
];
