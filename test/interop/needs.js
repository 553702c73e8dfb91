import { dotnet, java, xmlsec1 } from '../support/needs';

/** What each peer needs, for describeWith. */
export const NEEDS = { dotnet: [dotnet], java: [java], xmlsec1: [xmlsec1], 'xml-crypto': [] };
