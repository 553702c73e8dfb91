// One of several processes of a site, made of the Passport strategy and the Redis store in examples/.
import express from 'express';
import passport from 'passport';
import { createClient } from 'redis';
import { createServiceProvider } from 'xmlseal/saml';
import { samlStrategy } from '../../../../examples/saml/passport-strategy.mjs';
import { redisStore } from '../../../../examples/saml/redis-store.mjs';

const { socket, port, options } = JSON.parse(process.argv[2]);
const client = await createClient({ socket: { path: socket } }).connect();
const sp = await createServiceProvider({ ...options, store: redisStore(client) });
passport.use(samlStrategy(sp, ({ nameId }) => ({ name: nameId })));

express()
  .use(express.urlencoded())
  .use((request, response, next) => {
    // As if every post came with the session of the browser that asked.
    request.session = { samlRequestId: '_request' };
    next();
  })
  .all('/saml', (request, response, next) => {
    const done = (error, user, info) => (error ? next(error) : response.send(user ? user.name : info.message));
    passport.authenticate('saml', { relayState: '/inbox' }, done)(request, response, next);
  })
  .listen(port, '127.0.0.1', () => console.log('Listening'));
