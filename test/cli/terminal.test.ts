import { spawnSync } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { barLine } from '../../cli/terminal/bar.ts';
import { part } from '../client/requests.ts';
import { deferred, PART } from '../client/rig.ts';
import { eventually } from '../support/api.ts';
import { holdUntil } from '../support/fault-proxy.ts';
import { mp4, png } from '../support/samples.ts';
import { setUpCliRig } from './rig.ts';
import { MAIN } from './run.ts';

const rig = setUpCliRig();
const hasScript = /util-linux/.test(spawnSync('script', ['--version']).stdout ?? '');

function onTerminal(sh, args) {
  const line = `stty cols 80 rows 24; exec "$NODE" "$MAIN" ${args}`;
  return sh.spawnWatched(['script', '-qec', line, '/dev/null'], {
    TERM: 'xterm',
    NODE: process.execPath,
    MAIN,
  });
}

test.skipIf(!hasScript)(
  'a terminal shows bars while files go up, and only the results afterwards',
  async () => {
    const sh = rig.shell();
    sh.write('a.png', png());
    sh.write('talk\x1b[2J.mp4', mp4(3 * PART));
    const gate = deferred();
    rig.store.inject(part(2), holdUntil(gate.promise));
    const { stdout, finished } = onTerminal(sh, 'upload *');

    await eventually(() => {
      const screen = stripVTControlCharacters(stdout());
      expect(screen).toMatch(
        /█+░+ +\d\d% .* talk\\u001b\[2J.mp4\r\n█+░+ +\d\d% +of 15 MiB +1 of 2 files done/,
      );
    });
    gate.resolve();
    const { code, stdout: all } = await finished;
    expect(code).toBe(0);
    expect(all).not.toContain('\x1b[2J');
    const afterLastErase = stripVTControlCharacters(all.slice(all.lastIndexOf('\x1b[J')));
    expect(afterLastErase).toMatch(/^accepted .*talk.*\r\n2 accepted.\r\n$/);
  },
);

test.skipIf(!hasScript)("a file's bytes are never written to a terminal", async () => {
  const { code, stdout } = await onTerminal(rig.shell(), 'download ID --out -').finished;
  expect([code, stdout]).toEqual([1, expect.stringContaining('Pipe them, or give --out FILE')]);
});

test.each([30, 60, 80, 200])('a bar with a long name fits %i columns', (columns) => {
  const line = barLine(
    { done: 1, total: 2, detail: '1023.9 MiB/s, 59m 59s', label: 'x'.repeat(300) },
    columns,
  );
  expect(line).toMatch(/ 50% .*x…$/);
  expect(line.length).toBeLessThanOrEqual(columns);
});
