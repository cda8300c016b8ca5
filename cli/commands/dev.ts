import type { Command } from 'commander';
import { DEFAULT_DATA, DEFAULT_PORT } from '../defaults.ts';
import { examples, type PolicyFlags, withPolicyFlags } from '../options.ts';
import { collect, parseText, wholeNumberFrom } from '../values.ts';

export interface DevFlags extends PolicyFlags {
  readonly port: number;
  readonly data: string;
  readonly settings?: string;
  readonly inspector?: string[];
  readonly webhook?: string;
}

export function addDev(program: Command): void {
  const command = program
    .command('dev')
    .summary('run the whole pipeline on this machine')
    .description('Runs the API, the page, the store and the validator on 127.0.0.1 until Ctrl-C.')
    .option(
      '--port <N>',
      'of the API and the page; 0 takes a free one',
      wholeNumberFrom(0, 65_535),
      DEFAULT_PORT,
    )
    .option('--data <DIR>', 'where uploads are kept between runs', parseText, DEFAULT_DATA);
  withPolicyFlags(command)
    .option('--settings <FILE>', 'a JSON file with any of the settings; flags win over it', parseText)
    .option('--inspector <FILE>', 'a module whose `handler` may quarantine files; can be repeated', collect)
    .option('--webhook <URL>', 'POST each event to this address', parseText)
    .addHelpText(
      'after',
      examples(
        'airlock dev',
        "airlock dev --port 8080 --accept 'image/*,.pdf' --max-file-size 25MB",
        'airlock dev --inspector scan.mjs --webhook http://127.0.0.1:3000/events',
      ),
    )
    .action(async (flags: DevFlags) => (await import('../dev/serve.ts')).serve(flags));
}
