import type { Command } from 'commander';
import { examples, type TargetFlags, withTargetFlags } from '../options.ts';
import { parseSeconds, parseText } from '../values.ts';

export interface DoctorFlags extends TargetFlags {
  readonly file?: string;
  readonly token?: string;
  readonly timeout: number;
  readonly json?: boolean;
}

export function addDoctor(program: Command): void {
  const command = program
    .command('doctor')
    .summary('find out which stage of a pipeline, if any, is broken')
    .description(
      'Uploads a good file and a disguised one, follows them through every stage, and deletes them. ' +
        'Both publish their events. Exits 0 only if no stage is broken.',
    )
    .option('--file <FILE>', 'a file that the pipeline should accept (default: a made-up one)', parseText)
    .option('--token <TOKEN>', 'an OIDC token, for a pipeline that takes no tickets', parseText)
    .option('--timeout <TIME>', 'how long to wait for a verdict, such as 90s or 5m', parseSeconds, 30)
    .option('--json', 'print one line of JSON for each stage');
  withTargetFlags(command)
    .addHelpText('after', examples('airlock doctor', 'airlock doctor --stack Airlock --file invoice.docx'))
    .action(async (flags: DoctorFlags) => (await import('../doctor/doctor.ts')).doctor(flags));
}
