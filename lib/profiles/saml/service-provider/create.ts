// SAML Profiles §4.1 and §4.4: Web Browser SSO and Single Logout, on the service provider's side.

import { checkSigner } from '../../../engine/custom-signer';
import { checkOptionNames } from '../../../options';
import { skippedChecks } from '../../clock';
import { checkUrl } from '../bindings';
import { loadDecryptionKeys } from '../decryption';
import { checkString } from '../expectations';
import type { SamlLogoutRequest, SamlLogoutResponse, ServiceProvider } from './api';
import { readIdentityProvider } from './identity-provider';
import { authnRequest, logoutRequest, logoutResponse } from './messages';
import {
  LOGIN_OPTIONS,
  METADATA_OPTIONS,
  type SamlLoginOptions,
  SEND_OPTIONS,
  SERVICE_PROVIDER_OPTIONS,
  type ServiceProviderOptions,
} from './options';
import { Receiver } from './receiver';
import { chooseEndpoint, send, type Service } from './sender';

/**
 * Makes a service provider for one identity provider. Make it once, since it remembers the logins that it has accepted.
 *
 * @example
 * ```ts
 * const sp = await createServiceProvider({ entityId, acsUrl, identityProvider: metadataXml });
 * const { url, id } = await sp.login({ relayState: '/inbox' });
 * const { nameId, attributes } = await sp.accept(form, { requestId: id });
 * ```
 */
export function createServiceProvider(
  options: ServiceProviderOptions & { readonly allowMissingNameId?: false },
): Promise<ServiceProvider>;
/** With `allowMissingNameId`, a login's `nameId` may be undefined. */
export function createServiceProvider(options: ServiceProviderOptions): Promise<ServiceProvider<string | undefined>>;
export async function createServiceProvider(
  given: ServiceProviderOptions,
): Promise<ServiceProvider<string | undefined>> {
  const settings = checkSettings({ ...given });
  const idp = await readIdentityProvider(settings);
  const signOn: Service = { name: 'SingleSignOnService', endpoints: idp.singleSignOnServices };
  const singleLogout: Service = { name: 'SingleLogoutService', endpoints: idp.singleLogoutServices };
  if (settings.allowUnsolicited !== true) chooseEndpoint(signOn, ['redirect', 'post']);
  const keys = settings.decryptionKeys === undefined ? undefined : await loadDecryptionKeys(settings);
  const receiver = new Receiver(settings, idp, keys);

  const login = async (options?: SamlLoginOptions) => {
    checkOptionNames((options ??= {}), LOGIN_OPTIONS);
    return send(authnRequest(settings.acsUrl, options), signOn, options, settings);
  };
  return {
    async metadata(options) {
      checkOptionNames(options, METADATA_OPTIONS);
      return (await import('./own-metadata')).writeMetadata(settings, keys, options ?? {});
    },
    login: login as ServiceProvider['login'],
    accept: (form, options) => receiver.acceptLogin(form, options),
    async logout(session, options) {
      checkOptionNames(options, SEND_OPTIONS);
      return send(logoutRequest(session), singleLogout, options ?? {}, settings);
    },
    async acceptLogout(urlOrForm, options) {
      const { message, binding } = await receiver.acceptLogout(urlOrForm, options);
      if (message.type === 'LogoutResponse') return message as SamlLogoutResponse;
      const respond: SamlLogoutRequest['respond'] = async (how) => {
        checkOptionNames(how, { ...SEND_OPTIONS, success: 'guarded' });
        const body = logoutResponse(message.id, how?.success);
        const other = binding === 'post' ? 'redirect' : 'post';
        return send(body, singleLogout, { ...how, relayState: message.relayState }, settings, [binding, other]);
      };
      return { ...message, respond } as SamlLogoutRequest;
    },
  };
}

function checkSettings(settings: ServiceProviderOptions): ServiceProviderOptions {
  checkOptionNames(settings, SERVICE_PROVIDER_OPTIONS);
  checkString(settings.entityId, 'entityId');
  checkUrl(settings.acsUrl, 'acsUrl');
  if (settings.logoutUrl !== undefined) checkUrl(settings.logoutUrl, 'logoutUrl');
  if (settings.signer !== undefined) checkSigner(settings.signer, 'createServiceProvider');
  return { ...settings, skip: [...skippedChecks(settings.skip, ['audience', 'recipient'])] };
}
