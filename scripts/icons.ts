// Draws assets/icons/ from assets/icon.svg. Run it after changing that: npm run icons
import { readFile, writeFile } from 'node:fs/promises';
import { initWasm, Resvg } from '@resvg/resvg-wasm';
import png2icons from 'png2icons';

await initWasm(readFile(new URL(import.meta.resolve('@resvg/resvg-wasm/index_bg.wasm'))));
const svg = await readFile('assets/icon.svg');

function draw(width: number): Buffer {
  return Buffer.from(new Resvg(svg, { fitTo: { mode: 'width', value: width } }).render().asPng());
}

const icons = {
  png: draw(512),
  ico: png2icons.createICO(draw(1024), png2icons.BICUBIC, 0, false, true),
  icns: png2icons.createICNS(draw(1024), png2icons.BICUBIC, 0),
};
for (const [extension, bytes] of Object.entries(icons)) {
  if (!bytes) throw new Error(`The .${extension} could not be made.`);
  await writeFile(`assets/icons/icon.${extension}`, bytes);
}
