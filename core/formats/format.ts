export type Family =
  | 'image'
  | 'audio'
  | 'video'
  | 'document'
  | 'mail'
  | 'archive'
  | 'font'
  | 'text'
  | 'data'
  | 'model'
  | 'program'
  | 'custom'
  | 'unknown';

export interface Format {
  /** Stored in records and sent in events, so never renamed. */
  readonly id: string;
  /** A noun that can follow "a" or "an". */
  readonly label: string;
  /** Lower case, without the dot. A download that has none of them is given the first. */
  readonly extensions: readonly string[];
  readonly contentType: string;
  readonly family: Family;
  /** Whether a browser may display it. */
  readonly inline: boolean;
  /** Whether it can carry script or macros, so that no other format's name may stand for it. */
  readonly scripted: boolean;
}

type Row = readonly [
  id: string,
  label: string,
  extensions: string,
  contentType: string,
  trait?: 'inline' | 'scripted',
];

export function words(list: string): string[] {
  return list.trim().split(/\s+/);
}

export function family(name: Family, rows: readonly Row[]): Format[] {
  return rows.map(([id, label, extensions, contentType, trait]) => ({
    id,
    label,
    extensions: words(extensions),
    contentType,
    family: name,
    inline: trait === 'inline',
    scripted: trait === 'scripted',
  }));
}
