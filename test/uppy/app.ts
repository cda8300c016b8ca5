import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { basename } from 'node:path';
import * as esbuild from 'esbuild';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { until } from '../client/rig.ts';
import { launchBrowser } from '../support/browser.ts';
import { root } from './versions.ts';

const HTML =
  '<!doctype html><link rel="stylesheet" href="page.css"><script type="module" src="page.js"></script>';
const TYPES = { js: 'text/javascript', css: 'text/css' };

/** Bundles the built package with one version of Uppy, as an app would, and serves it on an origin of its own. */
async function serve({ core, dashboard }) {
  const { outputFiles } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['test/uppy/page.js'],
    alias: { '@uppy/core': core, '@uppy/dashboard': dashboard },
    outdir: 'in-memory',
    bundle: true,
    splitting: true,
    format: 'esm',
    write: false,
  });
  const server = createServer(({ url }, response) => {
    const file = outputFiles.find(({ path }) => `/${basename(path)}` === url);
    const type = file ? TYPES[url.split('.').at(-1)] : 'text/html';
    response.writeHead(200, { 'content-type': type }).end(file?.contents ?? HTML);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** A page with Uppy's Dashboard, fresh for each test. A test fails if the page throws. */
export function setUpApp(rig, version) {
  let browser: Browser;
  let server: Server;
  let thrown: Error[];
  const app = {
    page: undefined,
    async open({ token = () => rig.token, ...options } = {}) {
      app.page = await browser.newPage();
      app.page.on('pageerror', (error) => thrown.push(error));
      await app.page.exposeFunction('nextToken', token);
      await app.load(options);
    },
    async load(options = {}) {
      await app.page.goto(`http://127.0.0.1:${server.address().port}/`);
      await app.page.evaluate((all) => start(all), { url: rig.api.url, ...options });
    },
    /** Takes bytes by name. */
    async choose(files) {
      await app.choosePaths(await Promise.all(Object.entries(files).map((file) => rig.write(...file))));
    },
    choosePaths: (paths) => app.page.locator('.uppy-Dashboard-input').first().setInputFiles(paths),
    upload: () => app.page.locator('.uppy-StatusBar-actionBtn--upload').click(),
    item: (name) =>
      app.page.locator('.uppy-Dashboard-Item', { has: app.page.getByTitle(name, { exact: true }) }),
    press: (name, label) => app.item(name).getByRole('button', { name: label }).click(),
    count: (event) => app.page.evaluate((name) => seen[name].length, event),
    file: (name) => app.page.evaluate((wanted) => uppy.getFiles().find((file) => file.name === wanted), name),
    /** The names in the `nth` complete event, once there is one. */
    async completed(nth = 1) {
      await until(async () => (await app.count('complete')) >= nth);
      return app.page.evaluate((index) => {
        const [{ successful, failed }] = seen.complete[index];
        const names = (files) => files.map(({ name }) => name).sort();
        return { successful: names(successful), failed: names(failed) };
      }, nth - 1);
    },
    async expectAccepted(name, bytes) {
      await until(async () => (await app.file(name)).progress.uploadComplete);
      const { response, error } = await app.file(name);
      expect([response.status, error ?? undefined]).toEqual([200, undefined]);
      await rig.expectAccepted(response.body, bytes);
    },
  };

  beforeAll(async () => {
    [browser, server] = await Promise.all([launchBrowser(), serve(version)]);
  });
  beforeEach(() => {
    thrown = [];
  });
  afterEach(async () => {
    await app.page?.close();
    expect(thrown).toEqual([]);
  });
  afterAll(async () => {
    await browser.close();
    server.close();
  });
  return app;
}
