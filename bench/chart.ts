const colours = { baseline: '#9aa4b2', procql: '#d6198f', floor: '#cfd6df' };

/** An SVG with a group of bars for each workload. `results` has requests a second, by workload and server. */
export function chartOf(results) {
  const marks = [];
  let y = 30;
  const text = (x, content, style = '') =>
    marks.push(`<text x="${x}" y="${y + 12}" ${style}>${content}</text>`);
  for (const [title, speeds] of Object.entries(results)) {
    text(12, title, 'font-weight="bold"');
    const fastest = Math.max(...Object.values(speeds));
    for (const [name, speed] of Object.entries(speeds)) {
      const width = Math.round((330 * speed) / fastest);
      text(262, name, 'text-anchor="end"');
      marks.push(`<rect x="270" y="${y}" width="${width}" height="15" fill="${colours[name]}"/>`);
      const ratio = name === 'procql' ? ` (${(speed / speeds.baseline).toFixed(1)}×)` : '';
      text(276 + width, Number(speed.toPrecision(3)).toLocaleString('en') + ratio);
      y += 18;
    }
    y += 14;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="710" height="${y}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="270" y="18" fill="#555">Requests a second. Each workload has its own scale.</text>
${marks.join('\n')}
</svg>
`;
}
