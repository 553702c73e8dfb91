import { figure } from './support.mjs';

const [WIDTH, LABEL, BAR, ROW] = [720, 110, 440, 22];

/** Bars of the rate of verification, as SVG. Each workload has its own scale, on which the fastest fills the width. */
export function chartOf(races) {
  let y = 8;
  const shapes = races.flatMap(({ name, rows }) => {
    const shown = rows.filter((row) => row.name !== 'floor').sort((a, b) => a.ms - b.ms);
    const title = `<text x="12" y="${(y += ROW + 8)}" font-weight="bold">verify ${name}: documents a second</text>`;
    const bars = shown.map((row) => {
      const length = Math.max(1, Math.round((BAR * shown[0].ms) / row.ms));
      const colour = row.name === 'xmlseal' ? '#0b6bcb' : '#9aa5b1';
      y += ROW;
      return (
        `<text x="${LABEL - 8}" y="${y}" text-anchor="end">${row.name}</text>` +
        `<rect x="${LABEL}" y="${y - 13}" width="${length}" height="16" fill="${colour}"/>` +
        `<text x="${LABEL + length + 8}" y="${y}">${figure(1000 / row.ms)}</text>`
      );
    });
    return [title, ...bars];
  });
  const size = `width="${WIDTH}" height="${y + ROW}"`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13" fill="#1f2933">`;
  return `${[svg, `<rect ${size} fill="#fff"/>`, ...shapes, '</svg>'].join('\n')}\n`;
}
