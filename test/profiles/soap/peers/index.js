// The other implementations of WS-Security: what each needs, and how to start it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from '../../../interop/peers/build.cjs';
import { startProcess } from '../../../interop/peers/process.cjs';
import { file, java, openssl } from '../../../support/needs';

const jar = (name) => `/usr/share/java/${name}.jar`;
const source = (path) => [path.split('/').at(-1), readFileSync(join(__dirname, path), 'utf8')];

export const wss4jNeeds = [java, openssl, file('WSS4J', jar('wss4j'), 'apt-get install libwss4j-java libslf4j-java')];
export const zeepNeeds = [
  openssl,
  file('zeep', '/usr/lib/python3/dist-packages/zeep', 'apt-get install python3-zeep python3-xmlsec'),
];

export async function startWss4j() {
  const jars = ['wss4j', 'xmlsec', 'commons-logging', 'commons-codec', 'slf4j-api', 'slf4j-nop'].map(jar).join(':');
  const sources = ['wss4j/Peer.java', '../../../interop/peers/java/Request.java'].map(source);
  const classes = await build('wss4j', sources, 'javac', ['-cp', jars, '-d', 'out', 'Peer.java', 'Request.java']);
  return startProcess(['java', '-XX:TieredStopAtLevel=1', '-cp', `${classes}:${jars}`, 'Peer']);
}

export const startZeep = () => startProcess(['/usr/bin/python3', join(__dirname, 'zeep_peer.py')]);

/** Gives the path of the program. */
export async function buildWcfClient() {
  const args = ['build', '--disable-build-servers', '--verbosity', 'quiet', '--output', 'out'];
  return join(await build('wcf', ['wcf/Client.csproj', 'wcf/Program.cs'].map(source), 'dotnet', args), 'Client.dll');
}
