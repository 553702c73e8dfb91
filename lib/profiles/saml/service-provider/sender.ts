// Sends a service provider's messages to the identity provider, through the browser.

import { invalidArgument } from '../../../errors';
import { currentTime } from '../../../runtime/time';
import { BINDINGS, checkRelayState, checkUrl, type SamlBinding } from '../bindings';
import type { SamlEndpoint } from '../entity';
import { isResponse } from '../message';
import { signSamlRedirect, unsignedRedirect } from '../redirect';
import { signSaml } from '../sign';
import { type MessageBody, newId, writeMessage } from './messages';
import type { SamlSendOptions, ServiceProviderOptions } from './options';
import { postPage } from './post';

/** A message on its way: redirect the browser to `url`, or answer it with the page `html`. `id` is the message's ID. */
export type SamlOutgoing =
  | { readonly id: string; readonly url: string; readonly html?: undefined }
  | { readonly id: string; readonly html: string; readonly url?: undefined };

/** One of the identity provider's services. */
export interface Service {
  readonly name: 'SingleSignOnService' | 'SingleLogoutService';
  readonly endpoints: readonly SamlEndpoint[];
}

/** @param bindings - those that will do, the preferred one first */
export function chooseEndpoint({ name, endpoints }: Service, bindings: readonly SamlBinding[]): SamlEndpoint {
  const [found] = bindings.flatMap((binding) => endpoints.filter((endpoint) => endpoint.binding === BINDINGS[binding]));
  if (found) return found;
  const wanted = bindings.map((binding) => BINDINGS[binding].split(':').at(-1)).join(' or ');
  const setting = name === 'SingleSignOnService' ? 'loginUrl' : 'logoutUrl';
  throw invalidArgument(
    `The identity provider has no ${name} for ${wanted} with an http or https URL. Check its metadata, or identityProvider.${setting}.`,
  );
}

export async function send(
  body: MessageBody,
  service: Service,
  options: SamlSendOptions,
  { entityId: issuer, signer, now, signal }: ServiceProviderOptions,
  preferred: readonly SamlBinding[] = ['redirect', 'post'],
): Promise<SamlOutgoing> {
  const { binding, relayState } = options;
  if (binding !== undefined && !preferred.includes(binding))
    throw invalidArgument('binding must be "redirect" or "post".');
  checkRelayState(relayState);
  const endpoint = chooseEndpoint(service, binding ? [binding] : preferred);
  const location = (isResponse(body.type) && endpoint.responseLocation) || endpoint.location;
  const destination = checkUrl(location, `The identity provider's ${service.name}`);
  const id = newId();
  const xml = writeMessage(body, { id, issuer, destination, now: currentTime(now) });
  if (endpoint.binding === BINDINGS.redirect) {
    const url = signer ? signSamlRedirect(xml, { signer, relayState, signal }) : unsignedRedirect(xml, { relayState });
    return { id, url: await url };
  }
  const posted = signer ? await signSaml(xml, { signer, signal }) : xml;
  return { id, html: postPage(destination, isResponse(body.type) ? 'SAMLResponse' : 'SAMLRequest', posted, options) };
}
