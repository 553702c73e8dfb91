// Signed files are loaded by the programs that read them.
import iconv from 'iconv-lite';
import { readFileSync } from 'node:fs';
import { readSignedFile, signFile, unsignFile } from '../../lib/file';
import { xmlsealScript } from '../cli/script';
import { caseFile, cases, testSigner } from '../dsig/sign/templates';
import { startPeer, usePeer } from '../interop/peers/index.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { chromium, inChromium } from '../runtimes/hosts';
import { command, describeWith, dotnet } from '../support/needs';
import { mustRun, refusal, run, scratchFolder, xmlseal } from '../support/run';

const { folder, path, write } = scratchFolder();
const { privateKey, certificate } = testKey('rsa');
const keys = [certificate];
const cli = (line) => xmlseal(line.split(' '), { cwd: folder });
let signer;
beforeAll(async () => {
  signer = await testSigner();
  write('key.pem', privateKey);
  write('cert.pem', certificate);
});

/** Runs the lines that a warning gives, as a user would paste them. */
const follow = ({ stderr }) => xmlsealScript(stderr.match(/^ {2}xmlseal .*/gm).join('\n'), folder);

const SETTINGS = '<appSettings><add key="Url" value="https://service.example/" /></appSettings>';
const OTHER = '<section name="own" type="System.Configuration.IgnoreSection, System.Configuration" />';
const CONFIGS = {
  'tabs and CRLF': `\ufeff<?xml version="1.0"?>\r\n<configuration>\r\n\t<!-- é -->\r\n\t${SETTINGS}\r\n</configuration>\r\n`,
  'one line': `<configuration>${SETTINGS}</configuration>`,
  'other sections': `<configuration>\n  <configSections>\n      ${OTHER}\n  </configSections>\n  ${SETTINGS}\n</configuration>`,
  'an empty configSections': `<configuration>\n    <configSections>\n    </configSections>\n    ${SETTINGS}\n</configuration>`,
  'a namespace': `<configuration xmlns="http://schemas.microsoft.com/.NetConfiguration/v2.0">\n  ${SETTINGS}\n</configuration>`,
  'UTF-16': iconv.encode(`<configuration>\r\n  ${SETTINGS}\r\n</configuration>`, 'utf16le', { addBOM: true }),
};

describe('dotnetConfig', () => {
  const signed = async (content, options) => {
    await signFile(write('app.config', content), { signer, dotnetConfig: true, ...options });
    return readFileSync(path('app.config'), 'utf8');
  };

  test.each(Object.entries(CONFIGS))(
    'signs the declaration, once, and unsignFile takes it out: %s',
    async (_, content) => {
      expect(await signed(await signed(content).then(() => readFileSync(path('app.config'))))).toBe(
        await signed(content),
      );
      expect(
        (await readSignedFile(path('app.config'), { keys })).text().match(/<section name="Signature"/g),
      ).toHaveLength(1);
      await unsignFile(path('app.config'));
      expect(readFileSync(path('app.config'))).toEqual(Buffer.from(content));
    },
  );

  test("writes in the file's own indentation and line ends", async () => {
    expect(await signed(CONFIGS['tabs and CRLF'])).toMatch(
      /<configuration>\r\n\t<configSections>\r\n\t\t<section [^>]*>\r\n\t<\/configSections>\r\n\t<!--/,
    );
    expect(await signed(CONFIGS['other sections'])).toMatch(
      /<configSections>\n {6}<section name="Signature"[^>]*>\n {6}<section name="own"/,
    );
  });

  test("leaves a declaration of the user's own", async () => {
    const content = CONFIGS['other sections'].replace('"own"', '"Signature"');
    await signed(content);
    await unsignFile(path('app.config'));
    expect(readFileSync(path('app.config'), 'utf8')).toBe(content);
  });

  test.each([
    ['another root', '<project/>', {}, /root is <configuration>, not <project>/],
    ['a prefix', CONFIGS['one line'], { prefix: 'ds' }, /<ds:Signature> is not declared/],
    [
      'a Signature before configSections',
      CONFIGS['one line'],
      { placement: { position: 'first-child' } },
      /must come before/,
    ],
    ['an enveloping signature', CONFIGS['one line'], { form: 'enveloping' }, /must be enveloped/],
  ])('refuses %s, and leaves the file', async (_, content, options, message) => {
    expect((await refusal(signed(content, options))).message).toMatch(message);
    expect(readFileSync(path('app.config'), 'utf8')).toBe(content);
  });

  test('refuses a second signer', async () => {
    const second = { signer: await testSigner('p256'), cosign: true };
    expect((await refusal(signed(await signed(CONFIGS['one line'], { cosign: true }), second))).message).toMatch(
      /only once/,
    );
  });

  test("does not let the declaration break another signer's signature", async () => {
    const file = write('cosigned.config', '<configuration><own/></configuration>');
    await signFile(file, { signer: await testSigner('p256'), cosign: true, placement: { target: '//own' } });
    const before = readFileSync(file, 'utf8');
    const { code } = await refusal(signFile(file, { signer, cosign: true, dotnetConfig: true }));
    expect([code, readFileSync(file, 'utf8')]).toEqual(['ERR_WOULD_BREAK_SIGNATURE', before]);
  });
});

describeWith([dotnet], ".NET's ConfigurationManager", () => {
  const peer = usePeer('dotnet');
  const setting = async (file) => {
    const program = await startPeer('dotnet');
    return String(await program.call('own-app-setting', '', { path: file, name: 'Url' }).finally(program.close));
  };
  const expectLoads = async (content) => {
    await signFile(write('app.config', content), { signer, dotnetConfig: true });
    expect(await setting(path('app.config'))).toBe('https://service.example/');
    await peer.check(readFileSync(path('app.config')));
  };

  test.each(Object.entries(CONFIGS))('loads a signed file with %s, and SignedXml verifies it', (_, content) =>
    expectLoads(content),
  );

  describeWith([cases], 'loads', () => test('the reported file', () => expectLoads(caseFile('formats/app.config'))));

  test('refuses a file signed without the flag, and loads it after the line that the warning gives', async () => {
    const file = write("it's.config", CONFIGS['tabs and CRLF']);
    const result = cli("sign it's.config --key key.pem --in-place");
    expect((await refusal(setting(file))).message).toMatch(/Unrecognized configuration section/);
    expect(follow(result)).toMatchObject({ status: 0, stderr: '' });
    expect(await setting(file)).toBe('https://service.example/');
  });
});

const POM =
  '<project xmlns="http://maven.apache.org/POM/4.0.0">\n  <modelVersion>4.0.0</modelVersion>\n' +
  '  <groupId>example</groupId><artifactId>a</artifactId><version>1</version>\n</project>\n';

describeWith([command('mvn', 'apt-get install maven')], 'Maven', () => {
  // The phase validate needs no plugin, so an empty repository will do.
  const maven = () =>
    run('mvn', ['--offline', '--batch-mode', `-Dmaven.repo.local=${path('repository')}`, 'validate'], { cwd: folder });

  test('refuses a signed pom.xml, and loads it after the lines that the warning gives', () => {
    write('pom.xml', POM);
    const result = cli('sign pom.xml --key key.pem --in-place');
    expect(maven()).toMatchObject({ status: 1, stdout: expect.stringContaining('Malformed POM') });
    expect(follow(result).status).toBe(0);
    expect(maven()).toMatchObject({ status: 0, stdout: expect.stringContaining('BUILD SUCCESS') });
    expect(cli('verify pom.xml --detached pom.xml.sig --key cert.pem')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^pom.xml: valid \([^;]*\)\n$/),
    });
  });
});

describeWith([dotnet], 'MSBuild', () => {
  test('refuses a signed project, as the command warns', () => {
    write('a.proj', '<Project><Target Name="A"/></Project>');
    expect(cli('sign a.proj --key key.pem --in-place').stderr).toMatch(/MSBuild will refuse/);
    const env = { DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1' };
    const { status, stdout } = run('dotnet', ['msbuild', '-nodeReuse:false', path('a.proj')], { env });
    expect([status, stdout]).toEqual([1, expect.stringMatching(/error MSB\d+.*Signature/)]);
  });
});

describeWith([command('python3', 'apt-get install python3')], "Python's plistlib", () => {
  test('reads the same values from a signed plist', () => {
    const doctype =
      '<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">';
    write(
      'a.plist',
      `<?xml version="1.0"?>\n${doctype}\n<plist version="1.0"><dict><key>Name</key><string>Tea</string></dict></plist>`,
    );
    const { status, stderr } = cli('sign a.plist --key key.pem --cert cert.pem --in-place');
    expect([status, stderr]).toEqual([0, expect.stringMatching(/Apple's property list parser will refuse/)]);
    const program = 'import plistlib, sys; print(plistlib.load(open(sys.argv[1], "rb")))';
    expect(mustRun('python3', ['-c', program, path('a.plist')]).stdout).toBe("{'Name': 'Tea'}\n");
  });
});

describeWith(chromium, 'Chromium', () => {
  test('draws the same pixels from a signed SVG', async () => {
    const svg =
      '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40"><rect width="9" height="9" fill="#0a141e"/></svg>';
    await signFile(write('plain.svg', svg), { signer, output: path('signed.svg') });
    const pixels = JSON.parse(inChromium('visit-svg.mjs', folder));
    expect(pixels['signed.svg']).toMatch(/^10,20,30,255,/);
    expect(pixels['signed.svg']).toBe(pixels['plain.svg']);
  });
});

test.each([
  ['logback.xml', '<configuration><appender name="a"/></configuration>'],
  ['core-site.xml', '<configuration><property/></configuration>'],
  ['build.xml', '<project name="ant"><target name="a"/></project>'],
])('the command neither warns of %s nor declares anything in it', (name, content) => {
  write(name, content);
  const { stdout, stderr } = cli(`sign ${name} --key key.pem`);
  expect([stderr, stdout.replace(/<ds:Signature.*Signature>/, '')]).toEqual(['', content]);
});
