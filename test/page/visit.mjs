// Uses dist/page.html from file:// as a person would, and prints what it showed.
//   node test/page/visit.mjs FOLDER      reads FOLDER/scenes.json, and saves screenshots there
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { withPage } from '../runtimes/browser.mjs';

const [folder] = process.argv.slice(2);
const scenes = JSON.parse(readFileSync(join(folder, 'scenes.json'), 'utf8'));
const address = pathToFileURL(join(import.meta.dirname, '../../dist/page.html')).href;

await withPage(folder, async (page) => {
  const seen = { address, problems: [], requests: [], scenes: {} };
  page.on('pageerror', (error) => seen.problems.push(error.message));
  page.on('console', (message) => seen.problems.push(message.text()));
  page.on('dialog', (dialog) => (seen.problems.push(dialog.message()), dialog.dismiss()));
  page.on('request', (request) => seen.requests.push(request.url()));
  await page.setViewportSize({ width: 1200, height: 760 });
  await page.goto(address);

  async function look(name) {
    await page.waitForSelector('#verdict h2');
    const texts = (selector) => page.locator(selector).allTextContents();
    seen.scenes[name] = {
      title: await page.textContent('#verdict h2'),
      headings: await texts('#details h3'),
      text: await page.textContent('#result'),
      signed: (await texts('.line.signed')).join(''),
      changed: (await texts('.line.changed')).join(''),
      unsigned: (await texts('.line.unsigned')).join(''),
      marks: await texts('mark'),
      ...(await page.locator('#result').evaluate((result) => ({
        tags: [...new Set([...result.querySelectorAll('*')].map(({ localName }) => localName))],
        overflow: result.ownerDocument.documentElement.scrollWidth - result.ownerDocument.documentElement.clientWidth,
      }))),
    };
  }

  async function drop(id, bytes) {
    const dataTransfer = await page.evaluateHandle(
      (content) => {
        const transfer = new globalThis.DataTransfer();
        transfer.items.add(new File([new Uint8Array(content)], '<b>dropped</b>.xml'));
        return transfer;
      },
      [...bytes],
    );
    await page.dispatchEvent(id === 'document' ? 'header' : `#${id}`, 'drop', { dataTransfer });
  }

  // The samples, by keyboard alone.
  for (let presses = 0; presses < 30; presses++) {
    await page.keyboard.press('Tab');
    const label = await page.locator('#samples button:focus').allTextContents();
    if (label.length === 0) continue;
    await page.keyboard.press('Enter');
    await look(label[0]);
    await page.screenshot({ path: join(folder, `${label[0]}.png`), fullPage: process.argv.includes('--whole') });
    if (await page.locator('#samples button:last-child:focus').count()) break;
  }
  await page.fill('#document', '<a/>');
  seen.afterEdit = await page.textContent('#result');

  await page.setViewportSize({ width: 340, height: 700 });
  for (const [name, { paste = {}, files = {}, tick = [] }] of Object.entries(scenes)) {
    await page.click('button[type=reset]');
    await page.locator('#more').evaluate((details) => (details.open = true));
    for (const [id, text] of Object.entries(paste)) await page.fill(`#${id}`, text);
    for (const [id, base64] of Object.entries(files)) await drop(id, Buffer.from(base64, 'base64'));
    for (const id of tick) await page.check(`#${id}`);
    await look(name);
    if (name === 'markup') await page.screenshot({ path: join(folder, 'narrow.png'), fullPage: true });
  }
  console.log(JSON.stringify(seen));
});
