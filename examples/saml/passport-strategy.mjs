import { XmlSealError } from 'xmlseal';

/**
 * A Passport strategy for a service provider. Use it on the route that starts a login and on that of `acsUrl`. It needs
 * `request.session`, and `express.urlencoded()`. `findUser` gets the login, and returns the user or nothing.
 */
export const samlStrategy = (sp, findUser) => ({
  name: 'saml',
  async authenticate({ body, session }, { relayState }) {
    try {
      if (!body?.SAMLResponse) {
        const { id, url } = await sp.login({ relayState, binding: 'redirect' });
        session.samlRequestId = id;
        return this.redirect(url);
      }
      const user = await findUser(await sp.accept(body, { requestId: session.samlRequestId }));
      delete session.samlRequestId;
      return user ? this.success(user) : this.fail();
    } catch (error) {
      return error instanceof XmlSealError ? this.fail({ message: error.code }, 401) : this.error(error);
    }
  },
});
