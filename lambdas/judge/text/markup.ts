// An XML declaration, a comment, or a declaration; a DOCTYPE's own declarations count one by one.
const PROLOG_ITEM =
  /\s*(?:<\?[\s\S]*?>|<!--[\s\S]*?-->|<!(?!--)(?:"[^"]*"|'[^']*'|[^"'>[])*[>[]|\]\s*>|%[\w.-]+;)/y;
const START_TAG = /\s*<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)[\s/>]/y;

/** The name of the first element, in lower case and without its prefix, if the text is markup. */
export function rootElement(text: string): string | undefined {
  if (/^\s*<!doctype\s+html/i.test(text)) return 'html';
  let at = 0;
  PROLOG_ITEM.lastIndex = 0;
  while (PROLOG_ITEM.test(text)) at = PROLOG_ITEM.lastIndex;
  START_TAG.lastIndex = at;
  return START_TAG.exec(text)?.[1]?.toLowerCase();
}

const PAGE = /^(?:html|head|body|script|iframe|frameset)$/;
const FRAGMENT =
  /^(?:a|b|br|center|div|embed|font|form|h[1-6]|img|input|link|main|meta|object|p|pre|section|span|style|table|title|ul)$/;

const VOCABULARIES: readonly (readonly [id: string, root: RegExp])[] = [
  ['svg', /^svg$/],
  ['gpx', /^(?:gpx|trainingcenterdatabase)$/],
  ['kml', /^kml$/],
  ['fb2', /^fictionbook$/],
  ['collada', /^collada$/],
];

/** The formats that `formatOfMarkup` and `officeMarkup` find, besides plain XML and HTML. */
export const MARKUP_FORMATS = [...VOCABULARIES.map(([id]) => id), 'flat-odf', 'word-markup', 'excel-markup'];

/** A whole page or picture, as opposed to text that happens to open with a tag. */
export function isPage(root: string, text: string): boolean {
  const evidence = /^\s*<!doctype\s|\sxmlns[=:]|<\/(?:html|head|title|body|script|iframe|svg)>/i;
  return (root === 'svg' || PAGE.test(root)) && evidence.test(text);
}

export function formatOfMarkup(root: string, text: string): string {
  const isDeclared = /^\s*<\?xml/.test(text);
  if (PAGE.test(root) || (FRAGMENT.test(root) && !isDeclared)) return 'html';
  if (root === 'document' && text.includes('urn:oasis:names:tc:opendocument')) return 'flat-odf';
  return VOCABULARIES.find(([, pattern]) => pattern.test(root))?.[0] ?? 'xml';
}

const ACTIVE = /<(?:script|iframe|object|embed)\b|javascript:|\son(?:load|error|click|focus|mouse\w+)\s*=/i;
const WORD = /urn:schemas-microsoft-com:office:word|progid="Word\.Document"|\/word\/2003\/wordml/;
const EXCEL = /urn:schemas-microsoft-com:office:(?:excel|spreadsheet)|<table[\s>]/i;

/** Reporting tools write XML or HTML and name it .xls or .doc, and Office opens it as such. */
export function officeMarkup(text: string): string[] {
  if (ACTIVE.test(text)) return [];
  return [...(WORD.test(text) ? ['word-markup'] : []), ...(EXCEL.test(text) ? ['excel-markup'] : [])];
}
