import { withPage } from './browser.mjs';

await withPage(process.argv[2], async (page, origin) => {
  page.on('pageerror', (error) => console.error(error));
  await page.goto(`${origin}/index.html`);
  console.log(await page.evaluate(() => globalThis.report()));
});
