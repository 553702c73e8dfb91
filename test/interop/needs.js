import { dotnet, file, java, xmlsec1 } from '../support/needs';

const santuario = file('Santuario', '/usr/share/java/xmlsec.jar', 'apt-get install libxml-security-java');

/** What each peer needs, for describeWith. */
export const NEEDS = {
  dotnet: [dotnet],
  java: [java],
  xmlsec1: [xmlsec1],
  'xml-crypto': [],
  santuario: [java, santuario],
  'xml-encryption': [],
};
