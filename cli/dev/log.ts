import type { UploadEvent } from '../../core/events.ts';
import { printable } from '../../core/text.ts';
import type { Log } from '../../lambdas/index.ts';
import { fileRow, localTime, paint } from '../terminal/rows.ts';

function write(line: string): void {
  const clock = localTime(Date.now()).slice(-8);
  process.stderr.write(`${paint('dim', clock, process.stderr)}  ${line}\n`);
}

export function logEvent({ detail }: UploadEvent): void {
  write(fileRow(detail, [detail.owner], process.stderr));
}

function trouble(level: string, style: 'yellow' | 'red'): Log['warn'] {
  return (message, fields = {}) => {
    const facts = Object.entries(fields).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${JSON.stringify(value)}`,
    );
    write(`${paint(style, level, process.stderr)}  ${printable([message, ...facts].join(' '))}`);
  };
}

/** The handlers' ordinary lines would only repeat the events. */
export const logTrouble: Log = {
  info: () => {},
  warn: trouble('warning', 'yellow'),
  error: trouble('error', 'red'),
};
