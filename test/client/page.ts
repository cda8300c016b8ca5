import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { launchBrowser } from '../support/browser.ts';
import type { Rig } from './rig.ts';
import { servePage } from './site.ts';

/** Gives the page `client`, and `track(upload)`, which makes it `upload` and logs its events in `events`. */
export async function prepare(page: Page, options: object): Promise<void> {
  await page.evaluate((options) => {
    window.client = new airlock.AirlockClient(options);
    window.events = { progress: [], done: [], activities: [] };
    window.track = (upload) => {
      window.upload = upload;
      upload.on('progress', ({ sent }) => events.progress.push(sent));
      upload.on('done', (result) => events.done.push(result));
      upload.on('change', ({ activity }) => events.activities.push(activity));
    };
  }, options);
}

export async function choose(page: Page, path: string): Promise<void> {
  await page.setInputFiles('input', path);
  await page.evaluate(() => track(client.upload(document.querySelector('input').files[0])));
}

export const resultOf = (page: Page) => page.evaluate(() => upload.result);

/** Returns a function that opens a page with a client for `rig`. An error in the page fails the test. */
export function setUpBrowser(rig: Rig) {
  let browser: Browser;
  const cleanups: (() => unknown)[] = [];
  const errors: Error[] = [];
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterEach(async () => {
    for (const cleanup of cleanups.splice(0)) await cleanup();
    const [error] = errors.splice(0);
    if (error) throw error;
  });
  afterAll(() => browser.close());

  return async (options = {}, folder?: string, policy?: string): Promise<Page> => {
    const site = await servePage(folder, policy);
    const page = await browser.newPage();
    cleanups.push(() => page.close(), site.close);
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(site.url);
    await prepare(page, { url: rig.api.url, token: rig.token, ...options });
    return page;
  };
}
