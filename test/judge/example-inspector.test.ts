import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { handler } from '../../examples/inspector/index.mjs';
import { apiAt } from '../support/api.ts';
import { startTestPipeline, type TestPipeline } from '../support/pipeline.ts';
import { csv, jpeg, png, pngOfPixels } from '../support/samples.ts';

describe('the example inspector', () => {
  let pipeline: TestPipeline;
  let api: ReturnType<typeof apiAt>;
  beforeAll(async () => {
    pipeline = await startTestPipeline({ inspectors: [handler] });
    api = apiAt(pipeline.url, await pipeline.ticket('ada'));
  });
  afterAll(() => pipeline.close());

  it.each([
    ['at the limit.png', pngOfPixels(10_000, 5000)],
    ['photo.jpg', jpeg(2_000_000)],
    ['cities.csv', csv()],
  ])('lets %s through', async (name, contents) => {
    expect(await api.upload(name, contents)).toMatchObject({ status: 'accepted' });
  });

  it('quarantines a small file with too many pixels, under any name', async () => {
    expect(await api.upload('bomb.jpg', pngOfPixels(10_000, 5001))).toMatchObject({
      status: 'quarantined',
      reason: {
        code: 'image-too-large',
        message: 'bomb.jpg is 10000 × 5001 pixels; the limit is 50 megapixels.',
      },
    });
  });

  it('quarantines a picture that it cannot measure', async () => {
    const { reason } = await api.upload('cut.png', png().subarray(0, 18));
    expect(reason.code).toBe('image-unreadable');
  });

  it('gives no verdict on a file that it cannot read', async () => {
    const request = {
      name: 'a.png',
      size: 99,
      format: 'png',
      url: `${pipeline.s3Url}/no-such/file`,
      headers: {},
    };
    await expect(handler(request)).rejects.toThrow('Reading the file answered 404.');
  });
});
