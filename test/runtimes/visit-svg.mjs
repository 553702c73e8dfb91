// Draws each SVG file of the folder, and prints its pixels.
import { readdirSync } from 'node:fs';
import { withPage } from './browser.mjs';

const folder = process.argv[2];

await withPage(folder, async (page, origin) => {
  await page.goto(`${origin}/plain.svg`);
  const seen = {};
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.svg'))) {
    seen[name] = await page.evaluate(async (url) => {
      const { Image, document } = globalThis;
      const image = new Image();
      image.src = URL.createObjectURL(new Blob([await (await fetch(url)).arrayBuffer()], { type: 'image/svg+xml' }));
      await image.decode();
      const canvas = document.createElement('canvas').getContext('2d');
      canvas.drawImage(image, 0, 0);
      return [...canvas.getImageData(0, 0, 40, 40).data].join();
    }, `/${name}`);
  }
  console.log(JSON.stringify(seen));
});
