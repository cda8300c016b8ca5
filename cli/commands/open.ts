import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Command } from 'commander';
import { DEVELOPMENT_OWNER, STACK_OWNER } from '../defaults.ts';
import { causeOf } from '../errors.ts';
import {
  examples,
  type TargetFlags,
  type TicketFlags,
  withTargetFlags,
  withTicketFlags,
} from '../options.ts';
import { note, print } from '../terminal/output.ts';
import { parseText } from '../values.ts';

interface OpenFlags extends TicketFlags, TargetFlags {
  readonly owner?: string;
  readonly browser: boolean;
}

// None of these is a shell, as Windows' `start` would be.
const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

export function addOpen(program: Command): void {
  const command = program
    .command('open')
    .summary('open the upload page with a ticket')
    .description(
      'Prints a link to the upload page with a ticket in it, and opens it in $BROWSER or the default one.',
    )
    .option(
      '--owner <NAME>',
      `whom to act as (default: ${DEVELOPMENT_OWNER}, or ${STACK_OWNER} on a stack)`,
      parseText,
    )
    .option('--no-browser', 'only print the link');
  withTargetFlags(withTicketFlags(command))
    .addHelpText(
      'after',
      examples(
        'airlock open --stack Airlock',
        'airlock open --stack Airlock --owner guest --upload-only --no-browser',
      ),
    )
    .action(async (flags: OpenFlags) => {
      const link = await linkFor(flags);
      print(link);
      if (flags.browser) await launch(link);
    });
}

async function linkFor(flags: OpenFlags): Promise<string> {
  const { notServing, withTarget } = await import('../connect/target.ts');
  const { ticketFor } = await import('../connect/tickets.ts');
  const { owner = flags.stack ? STACK_OWNER : DEVELOPMENT_OWNER } = flags;
  return withTarget(flags, async ({ isServing, siteUrl = '', ticketSecret }) => {
    if (!isServing) throw notServing(flags);
    if (!/^https?:\/\//.test(siteUrl))
      throw new Error(`The stack ${flags.stack} has no UploadSite, so there is no page to open.`);
    const link = new URL(siteUrl);
    link.hash = `ticket=${await ticketFor(owner, await ticketSecret(), flags)}`;
    return link.href;
  });
}

async function launch(link: string): Promise<void> {
  const { BROWSER } = process.env;
  if (BROWSER === 'none') return;
  const [opener = 'xdg-open', ...args] = BROWSER ? [BROWSER] : (OPENERS[process.platform] ?? []);
  const child = spawn(opener, [...args, link], { stdio: 'ignore', detached: true });
  child.unref();
  await once(child, 'spawn').catch((error) =>
    note(`Could not start ${opener} (${causeOf(error)}). Open the link yourself.`),
  );
}
