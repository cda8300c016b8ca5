import type { ServerResponse } from 'node:http';
import { send } from '../http/messages.ts';

/** A list repeats its element, and `undefined` leaves it out. */
interface Elements {
  readonly [name: string]: string | number | boolean | undefined | readonly Elements[];
}

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export function sendXml(
  response: ServerResponse,
  root: string,
  elements: Elements,
  status: number = 200,
): void {
  const document = `<?xml version="1.0" encoding="UTF-8"?>\n${render({ [root]: [elements] })}`;
  send(response, status, { 'content-type': 'application/xml' }, document);
}

function render(elements: Elements): string {
  let xml = '';
  for (const [name, value] of Object.entries(elements)) {
    if (typeof value === 'object') for (const item of value) xml += `<${name}>${render(item)}</${name}>`;
    else if (value !== undefined) xml += `<${name}>${escapeText(String(value))}</${name}>`;
  }
  return xml;
}

function escapeText(text: string): string {
  return text.replace(/[&<>"\r\n]/g, (mark) => ENTITIES[mark] ?? `&#x${mark.charCodeAt(0).toString(16)};`);
}
