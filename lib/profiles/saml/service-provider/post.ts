// SAML Bindings §3.5: HTTP-POST, in which a message travels in a form.

import { invalidArgument, XmlSealError } from '../../../errors';
import { toBase64 } from '../../../runtime/base64';
import { utf8Bytes } from '../../../runtime/platform';

/** A posted form: its parsed fields, a URLSearchParams or FormData, or its URL-encoded body. */
export type SamlForm = string | { getAll(name: string): unknown[] } | Readonly<Record<string, unknown>>;

/** It never changes, so that a Content Security Policy can allow it by the hash in docs/saml.md. */
const SUBMIT = 'document.forms[0].submit()';

/** Not `escapeXml`: HTML reads the references to U+0080 to U+009F as other characters. */
const escapeHtml = (text: string): string => text.replace(/[&<>"'\r\n]/g, (char) => `&#${char.charCodeAt(0)};`);

/** A page that posts a message. Its button is always shown, since a policy can block the script while scripts are on. */
export function postPage(
  action: string,
  field: 'SAMLRequest' | 'SAMLResponse',
  xml: string,
  { relayState, nonce }: { readonly relayState?: string; readonly nonce?: string },
): string {
  if (nonce !== undefined && typeof nonce !== 'string') throw invalidArgument('nonce must be a string.');
  const input = (name: string, value: string): string =>
    `<input type="hidden" name="${name}" value="${escapeHtml(value)}">`;
  return [
    '<!DOCTYPE html>',
    '<html lang="en">',
    '<head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Continue</title></head>',
    '<body>',
    `<form method="post" action="${escapeHtml(action)}">`,
    input(field, toBase64(utf8Bytes(xml))) + (relayState ? input('RelayState', relayState) : ''),
    '<button type="submit">Continue</button>',
    '</form>',
    `<script${nonce ? ` nonce="${escapeHtml(nonce)}"` : ''}>${SUBMIT}</script>`,
    '</body>',
    '</html>\n',
  ].join('\n');
}

export function malformedForm(cause: string): XmlSealError {
  return new XmlSealError('ERR_SAML_MALFORMED', `The form is malformed: ${cause}.`);
}

/** Gives the function that reads a field, which may occur at most once. */
export function fieldsOf(form: SamlForm): (name: string) => string | undefined {
  const parsed = typeof form === 'string' ? new URLSearchParams(form) : form;
  if (typeof parsed !== 'object' || parsed === null) {
    throw invalidArgument('Pass the posted form. In Express, that is request.body, and it needs express.urlencoded().');
  }
  return (name) => {
    const { getAll, [name]: field } = parsed as Record<string, unknown>;
    const values = typeof getAll === 'function' ? (getAll.call(parsed, name) as unknown[]) : [field ?? []].flat();
    if (values.length > 1) throw malformedForm(`it has ${name} twice`);
    if (values[0] === undefined || typeof values[0] === 'string') return values[0];
    throw malformedForm(`its ${name} is not text`);
  };
}
