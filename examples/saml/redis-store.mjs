/** A store for createServiceProvider that many processes share. `client` is a connected client of the redis package. */
export const redisStore = (client) => ({
  async add(key, expires) {
    // With NX, Redis tests and sets in one step. Its maxmemory-policy must be noeviction, or it may forget an ID.
    const lifetime = Math.max(1, expires - Date.now());
    return (await client.sendCommand(['SET', `saml:${key}`, '1', 'NX', 'PX', String(lifetime)])) === 'OK';
  },
});
