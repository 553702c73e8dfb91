// Uses the example page as a person would, and prints what it showed.
import { withPage } from './browser.mjs';

const MARKUP = '<img src="x" onerror="document.title = 1"></img><script>document.title = 1</script>';

await withPage(process.argv[2], async (page, origin) => {
  const seen = { problems: [], requests: [], signed: {} };
  page.on('pageerror', (error) => seen.problems.push(error.message));
  page.on('console', (message) => seen.problems.push(message.text()));
  page.on('request', (request) => seen.requests.push(`${request.method()} ${request.url().replace(origin, '')}`));
  await page.addInitScript(() => {
    const { sign } = SubtleCrypto.prototype;
    globalThis.extractable = [];
    SubtleCrypto.prototype.sign = function (algorithm, key, data) {
      globalThis.extractable.push(key.extractable);
      return sign.call(this, algorithm, key, data);
    };
  });
  await page.goto(`${origin}/examples/browser/index.html`);

  async function press(button, output) {
    await page.click(button);
    await page.waitForSelector(`${output} h3`);
    return page.locator(`${output} > *`).allTextContents();
  }
  const pressSign = () => press('#sign', '#signing');
  async function pressVerify(fields = {}) {
    for (const [id, text] of Object.entries(fields)) await page.fill(`#${id}`, text);
    return press('#verify', '#verdict');
  }

  for (const kind of await page.locator('#algorithm option').allTextContents()) {
    await page.selectOption('#algorithm', kind);
    await pressSign();
    const [xml, key] = [await page.inputValue('#signed'), await page.inputValue('#key')];
    seen.signed[kind] = { xml, key, verdict: await pressVerify() };
  }
  const { xml, key } = seen.signed.Ed25519;
  await page.fill('#signed', xml.replace('12.50', '1.25'));
  seen.afterEdit = await page.textContent('#verdict');
  seen.changed = await pressVerify();
  seen.indented = await pressVerify({ signed: xml.replace('<item', '\n  <item') });
  seen.noKey = await pressVerify({ signed: xml, key: '' });
  seen.badKey = await pressVerify({ key: 'not a key' });
  seen.hostile = await pressVerify({ signed: xml.replace('URI=""', 'URI="#&lt;img src=x>"'), key });

  await page.fill('#unsigned', '<open>');
  seen.malformed = await pressSign();
  await page.fill('#unsigned', `<p>${MARKUP}</p>`);
  await pressSign();
  seen.markup = await pressVerify();
  seen.injected = await page.locator('body img, body script').count();
  seen.extractable = await page.evaluate(() => globalThis.extractable);
  console.log(JSON.stringify(seen));
});
