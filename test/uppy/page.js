import Uppy from '@uppy/core';
import Dashboard from '@uppy/dashboard';
import { AirlockClient } from 's3-airlock/client';
import { Airlock } from 's3-airlock/uppy';
import '@uppy/core/css/style.min.css';
import '@uppy/dashboard/css/style.min.css';

const EVENTS = ['upload-progress', 'upload-stalled', 'upload-success', 'upload-error', 'complete'];

function start({ url, client: clientOptions, plugin }) {
  const client = new AirlockClient({ url, token: () => window.nextToken(), ...clientOptions });
  const uppy = new Uppy()
    .use(Dashboard, { inline: true, target: 'body', metaFields: [{ id: 'name', name: 'Name' }] })
    .use(Airlock, { client, ...plugin });
  const seen = Object.fromEntries(EVENTS.map((name) => [name, []]));
  for (const name of EVENTS) uppy.on(name, (...details) => seen[name].push(details));
  Object.assign(window, { uppy, client, seen });
}

Object.assign(window, { start, Uppy, Airlock, AirlockClient });
