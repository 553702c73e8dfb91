import { inflateRawSync } from 'node:zlib';
import { DOMParser } from '@xmldom/xmldom';
import { createServiceProvider } from '../../../../lib/profiles/saml';
import { ACS, IDP, minutesAfter, SLO, SP, START } from '../support';

export const [SSO, IDP_SLO] = [`${IDP}/sso`, `${IDP}/slo`];

export const providerFor = (idp, changes) =>
  createServiceProvider({
    entityId: SP,
    acsUrl: ACS,
    logoutUrl: SLO,
    identityProvider: { entityId: IDP, loginUrl: SSO, logoutUrl: IDP_SLO, certificates: [idp.certificate] },
    now: minutesAfter(START, 1),
    ...changes,
  });

/** Where a message goes, its fields and its XML, by either binding. */
export function unpack({ url, html }) {
  const page = html && new DOMParser().parseFromString(html, 'text/html');
  const inputs =
    page &&
    [...page.getElementsByTagName('input')].map((input) => ['name', 'value'].map((name) => input.getAttribute(name)));
  const fields = Object.fromEntries(inputs ?? new URL(url).searchParams);
  const bytes = Buffer.from(fields.SAMLRequest ?? fields.SAMLResponse, 'base64');
  const to = page ? page.getElementsByTagName('form')[0].getAttribute('action') : url.replace(/[?&]SAML.*/, '');
  return { to, fields, page, xml: String(page ? bytes : inflateRawSync(bytes)) };
}
