// What the rules of WS-Security cost, on top of verifying the same message's signature.
import { readFileSync } from 'node:fs';
import { verify } from 'xmlseal';
import { signSoap, verifySoap } from 'xmlseal/soap';
import { CERT, figure, interleaved, median, printTable, signer, spread, TURN } from './support.mjs';
import { meanTime } from './timing.mjs';

function envelope(items) {
  const namespaces = 'xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:a="http://www.w3.org/2005/08/addressing"';
  const headers = '<a:Action>urn:example:order</a:Action><a:MessageID>urn:example:1</a:MessageID><a:To>urn:shop</a:To>';
  const order = `<order xmlns="urn:example:shop">${'<item code="T-1"><name>Tea</name></item>'.repeat(items)}</order>`;
  return Buffer.from(`<s:Envelope ${namespaces}><s:Header>${headers}</s:Header><s:Body>${order}</s:Body></s:Envelope>`);
}

export async function benchSoap() {
  const [keys, now] = [[readFileSync(CERT)], new Date()];
  const rows = [];
  for (const items of [1, 2500]) {
    const message = await signSoap(envelope(items), { signer, now, parts: ['Action', 'MessageID', 'To'] });
    const measures = [
      () => meanTime(TURN, () => verify(message, { keys, allowPartial: true })),
      () => meanTime(TURN, () => verifySoap(message, { keys, now, requireSigned: ['To'] })),
    ];
    await interleaved(1, measures);
    const [plain, profile] = await interleaved(5, measures);
    const times = [plain, profile].flatMap((one) => [figure(median(one)), spread(one)]);
    rows.push([`${figure(message.length / 1000)} kB`, ...times, figure(median(profile) / median(plain))]);
  }
  const head = ['message', 'verify ms', 'spread', 'verifySoap ms', 'spread', 'times verify'];
  printTable('A SOAP message with its Body, Timestamp and three headers signed', head, rows);
}
