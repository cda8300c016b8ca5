import type { Host } from './host.ts';

/** Signs at the click, because a link made earlier would have expired. */
export async function download(host: Host, id: string): Promise<void> {
  try {
    const link = document.createElement('a');
    link.href = await host.api.downloadUrl(id, { disposition: 'attachment' });
    // A browser takes a download in this tab for leaving the page, which would disturb the uploads.
    if (host.busy) link.target = '_blank';
    link.rel = 'noreferrer';
    link.click();
  } catch (error) {
    host.report(error);
  }
}
