import { has } from '../detection.ts';

const SHEBANG =
  /^#![ \t]*(?:\.{0,2}\/[\w.]|[a-z]:[\\/]|(?:env|sh|bash|zsh|node|perl|python|ruby|php)[\d.]*\s)/i;
const INTERPRETERS: readonly (readonly [id: string, line: RegExp])[] = [
  ['shell', /^.{0,200}\b(?:[bd]a|[zkc]|fi)?sh\b/],
  ['python', /^.{0,200}\bpython/],
  ['javascript', /^.{0,200}\bnode\b/],
];
const LAUNCHER_START = /^(?:REGEDIT4\s|Windows Registry Editor Version \d|\[InternetShortcut\]\s)/;

function isPortableExecutable(head: Buffer): boolean {
  return has(head, 0, 'MZ') && head.length >= 64 && has(head, head.readUInt32LE(60), 'PE\0\0');
}

/**
 * The programs that must be found first, because the rest of their header is free to look like text or
 * like another format. `opening` is the start of the file as text, if it is text.
 */
export function findProgram(head: Buffer, opening: string | undefined): string | undefined {
  if (isPortableExecutable(head)) return 'exe';
  if (has(head, 0, '\x7fELF')) return 'elf';
  // An installer script may have an archive right behind its first lines.
  const start = opening ?? head.toString('latin1', 0, 256);
  if (SHEBANG.test(start)) return INTERPRETERS.find(([, line]) => line.test(start))?.[0] ?? 'script';
  if (/^\s*@echo\s+off\b/i.test(start)) return 'batch';
  if (/^\s*<\?php\s/i.test(start)) return 'script';
  return LAUNCHER_START.test(start) ? 'launcher' : undefined;
}
