import { command, file, xmllint } from '../../support/needs';
import { mustRun } from '../../support/run';
import { URN } from './support';

const SCHEMAS = '/usr/share/xml';
export const schemas = [
  xmllint,
  file('the SAML schemas', `${SCHEMAS}/opensaml`, 'apt-get install opensaml-schemas'),
  file('the XML Signature schema', `${SCHEMAS}/xmltooling`, 'apt-get install xmltooling-schemas'),
];

/** Gives the function that checks XML against the OASIS schemas, and returns its path. `write` is a scratch folder's. */
export function schemaValidator(write) {
  const imports = [
    ['http://www.w3.org/XML/1998/namespace', 'xmltooling/xml'],
    ['http://www.w3.org/2000/09/xmldsig#', 'xmltooling/xmldsig-core-schema'],
    ['http://www.w3.org/2001/04/xmlenc#', 'xmltooling/xenc-schema'],
    ...['assertion', 'protocol', 'metadata'].map((name) => [`${URN}:${name}`, `opensaml/saml-schema-${name}-2.0`]),
  ].map(([namespace, path]) => `<import namespace="${namespace}" schemaLocation="${SCHEMAS}/${path}.xsd"/>`);
  const schema = write('all.xsd', `<schema xmlns="http://www.w3.org/2001/XMLSchema">${imports.join('')}</schema>`);
  return (xml) => {
    const path = write('validated.xml', xml);
    expect(mustRun('xmllint', ['--nonet', '--noout', '--schema', schema, path]).stderr).toMatch(/validates/);
    return path;
  };
}

export const PYTHON = '/usr/bin/python3';
export const pysaml2 = file('pysaml2', '/usr/lib/python3/dist-packages/saml2', 'apt-get install python3-pysaml2');

/** The package would install a web server, so it is only unpacked. */
export const SIMPLESAMLPHP = '/opt/simplesamlphp/usr/share/simplesamlphp';
export const simplesamlphp = [
  command('php', 'apt-get install php-cli php-xml php-mbstring'),
  file('SimpleSAMLphp', SIMPLESAMLPHP, 'apt-get download simplesamlphp, and dpkg-deb -x it into /opt/simplesamlphp'),
];

/** Debian's redis-server is a link to this program, in a package that would start a service. */
export const REDIS = 'redis-check-rdb';
export const redis = command(REDIS, 'apt-get install redis-tools');
