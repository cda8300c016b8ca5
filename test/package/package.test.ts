import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as esbuild from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { png } from '../support/samples.ts';
import { emptyProject, run, tool } from './project.ts';
import { IMPORTING_APP, REQUIRING_APP, TYPED_APP, TYPED_PAGE, UPLOADING_SCRIPT } from './sources.ts';

const asWeHaveIt = (name: string) => `${name}@${manifest.devDependencies[name]}`;

const shelf = emptyProject();
const tarball = join(shelf.folder, `${manifest.name}-${manifest.version}.tgz`);
beforeAll(() => run('.', 'npm', 'pack', '--pack-destination', shelf.folder));

describe('the tarball', () => {
  it('passes publint', async () => {
    expect(await run('.', tool('publint'), 'run', tarball, '--strict')).not.toMatch(/Errors|Warnings/);
  });

  it('has types that resolve: for the constructs in every way, for the rest as ES modules', async () => {
    expect(await run('.', tool('attw'), tarball, '--entrypoints', 'cdk')).toContain('No problems found');
    expect(await run('.', tool('attw'), tarball, '--ignore-rules', 'cjs-resolves-to-esm')).toContain(
      's3-airlock/client',
    );
  });

  it.each(['examples', 'examples/react'])('is enough to compile %s', async (folder) => {
    expect(await run('.', tool('tsc'), '--project', folder)).toBe('');
  });
});

describe.each([
  { from: 'the tarball', source: tarball },
  // This installs the last commit, without any later edits.
  { from: 'a git URL', source: `git+${pathToFileURL(process.cwd())}` },
])('installed into an empty project from $from', ({ source }) => {
  const project = emptyProject();
  beforeAll(() => project.install(source));

  it('brings only its two small dependencies, and not the CDK', () => {
    const installed = readdirSync(join(project.folder, 'node_modules')).filter(
      (name) => !name.startsWith('.'),
    );
    expect(installed).toEqual(['jose', 's3-airlock', 'valibot']);
  });

  it('runs npx airlock dev, which serves the page and accepts uploads from the command and the library', async () => {
    const url = await project.dev();
    expect(await (await fetch(url)).text()).toContain('<airlock-uploader');

    project.write('photo.png', png());
    project.write('upload.mjs', UPLOADING_SCRIPT);
    const accepted = { status: 'accepted', verified: true };
    expect(JSON.parse(await project.airlock('upload', 'photo.png', '--url', url, '--json'))).toMatchObject(
      accepted,
    );
    expect(JSON.parse(await project.run('node', 'upload.mjs', url))).toMatchObject(accepted);
  });

  it.each(['client', 'element'])('gives a browser bundle of the %s no server code', async (entry) => {
    const { metafile, outputFiles } = await esbuild.build({
      stdin: { contents: `export * from 's3-airlock/${entry}';`, resolveDir: project.folder },
      absWorkingDir: project.folder,
      platform: 'browser',
      format: 'esm',
      bundle: true,
      metafile: true,
      write: false,
    });
    const outside = Object.keys(metafile.inputs).filter((path) => !path.includes('s3-airlock/dist/web/'));
    expect(outside).toEqual(['<stdin>']);
    expect(outputFiles[0].text).toContain('/v1');
    expect(outputFiles[0].text).not.toMatch(/AWS4-HMAC|HS256|AIRLOCK_DEPLOYMENT|valibot/);
  });

  describe('with the CDK', () => {
    // The TypeScript that `cdk init` installs is older than ours.
    beforeAll(() =>
      project.install(...['aws-cdk-lib', 'constructs', '@types/node'].map(asWeHaveIt), 'typescript@5.9'),
    );

    it.each([
      ['app.mjs', IMPORTING_APP],
      ['app.cjs', REQUIRING_APP],
    ])('synthesizes a pipeline and a site from %s', async (name, code) => {
      project.write(name, code);
      await project.run(tool('cdk'), 'synth', '--app', `node ${name}`, '--quiet', '--no-notices');

      const output = join(project.folder, 'cdk.out');
      const { Resources } = JSON.parse(readFileSync(join(output, 'Mine.template.json'), 'utf8'));
      const handlers = Object.values(Resources).filter(
        ({ Properties }) => Properties?.Environment?.Variables.AIRLOCK_DEPLOYMENT,
      );
      const hasCode = ({ Metadata }) => existsSync(join(output, Metadata['aws:asset:path'], 'index.mjs'));
      expect(handlers.map(hasCode)).toEqual([true, true, true]);
    });

    it('type-checks in ES modules and in CommonJS', async () => {
      const files = { 'app.mts': TYPED_APP, 'app.cts': TYPED_APP, 'page.mts': TYPED_PAGE };
      for (const [name, code] of Object.entries(files)) project.write(name, code);
      const options = ['--noEmit', '--strict', '--module', 'node16', '--target', 'es2022'];
      expect(await project.run('npx', '--no', '--', 'tsc', ...options, ...Object.keys(files))).toBe('');
    });
  });
});
