import { KiB, MiB } from '../../../core/sizes.ts';
import type { Fault, Shape } from '../link/index.ts';

export interface Scenario {
  readonly name: string;
  readonly files: number;
  readonly size: number;
  readonly link: Shape;
  readonly trouble?: Trouble;
  /** Only our client runs it, once: it checks behaviour, and its time is the link's. */
  readonly isCheck?: boolean;
  /** After this, a client that is still going counts as not finishing. */
  readonly limitSeconds: number;
  readonly target: {
    readonly speedUp?: number;
    readonly linkShare?: number;
    readonly maxBytesRatio?: number;
  };
}

export interface Trouble {
  readonly faults: readonly Fault[];
  /** Shorter than the outage, so that every URL signed before it is dead after it. Clients are not told. */
  readonly urlLifetimeSeconds: number;
}

const NEAR = { roundTripMs: 20, megabits: 200 };
const FAR = { roundTripMs: 150, megabits: 500 };

const TROUBLE: Trouble = {
  faults: [
    { afterBytes: 30 * MiB, kind: 'reset' },
    { afterBytes: 60 * MiB, kind: 'reset' },
    { afterBytes: 90 * MiB, kind: 'stall' },
    { afterBytes: 160 * MiB, kind: 'outage', seconds: 20 },
    { afterBytes: 220 * MiB, kind: 'reset' },
  ],
  urlLifetimeSeconds: 15,
};

export const SCENARIOS: readonly Scenario[] = [
  {
    name: 'large-near',
    files: 1,
    size: 256 * MiB,
    link: NEAR,
    limitSeconds: 300,
    target: { speedUp: 1, linkShare: 0.95 },
  },
  { name: 'large-far', files: 1, size: 512 * MiB, link: FAR, limitSeconds: 300, target: { speedUp: 1.7 } },
  { name: 'medium', files: 1, size: 60 * MiB, link: FAR, limitSeconds: 300, target: { speedUp: 2.5 } },
  {
    name: 'small',
    files: 500,
    size: 50 * KiB,
    link: { roundTripMs: 60, megabits: 200 },
    limitSeconds: 300,
    target: { speedUp: 2.5 },
  },
  {
    name: 'flaky',
    files: 1,
    size: 256 * MiB,
    link: NEAR,
    trouble: TROUBLE,
    limitSeconds: 90,
    target: { maxBytesRatio: 1.25 },
  },
  {
    name: 'slow',
    files: 1,
    size: 60 * MiB,
    link: { roundTripMs: 60, megabits: 5 },
    isCheck: true,
    limitSeconds: 300,
    // Headers come to far less than this, and one abandoned request to more.
    target: { maxBytesRatio: 1.002 },
  },
];
