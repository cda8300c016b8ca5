const FRAME_MS = 100;
// With wrapping off the terminal clips a long line itself, so each takes one row whatever script it is in.
const WRAP_OFF = '\x1b[?7l';
const WRAP_ON = '\x1b[?7h';
const ERASE_BELOW = '\x1b[J';

/** Lines at the foot of a terminal that are drawn again and again. */
export interface LiveLines {
  /** Runs `write` with the lines out of the way. */
  above(write: () => void): void;
  stop(): void;
}

export function isInteractive(): boolean {
  return Boolean(process.stdout.isTTY && process.stderr.isTTY) && process.env.TERM !== 'dumb';
}

/** Draws nothing unless a person is watching. */
export function showLive(render: (columns: number, rows: number) => string[]): LiveLines {
  const screen = process.stderr;
  let height = 0;

  function draw(lines: readonly string[]): void {
    if (height === 0 && lines.length === 0) return;
    const up = height > 0 ? `\x1b[${height}A` : '';
    screen.write(`${up}\r${ERASE_BELOW}${WRAP_OFF}${lines.map((line) => `${line}\n`).join('')}${WRAP_ON}`);
    height = lines.length;
  }

  function frame(): void {
    // A row that has scrolled off the top could not be erased.
    const rows = (screen.rows || 24) - 1;
    draw(render(screen.columns || 80, rows).slice(0, rows));
  }

  const timer = isInteractive() ? setInterval(frame, FRAME_MS).unref() : undefined;
  return {
    above(write): void {
      draw([]);
      write();
    },
    stop(): void {
      clearInterval(timer);
      draw([]);
    },
  };
}
