import { setUpRig } from '../client/rig.ts';
import { apiAt } from '../support/api.ts';
import { shell } from './run.ts';

/** The client's rig of a pipeline behind fault proxies, with a shell that points at it as the test's owner. */
export function setUpCliRig(options = {}) {
  const rig = setUpRig(options);
  return Object.assign(rig, {
    shell: () => shell({ AIRLOCK_URL: rig.api.url, AIRLOCK_TOKEN: rig.token }),
    direct: () => apiAt(rig.pipeline.url, rig.token),
  });
}
