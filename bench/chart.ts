const colours = { 'Hand-written Node': '#9aa4b2', 'Hot Chocolate': '#5b6675', procql: '#d6198f' };

/** An SVG with a group of bars for each workload. `results` has requests a second, by workload and server. */
export function chartOf(results) {
  const marks = [];
  let y = 30;
  const text = (x, content, style = '') =>
    marks.push(`<text x="${x}" y="${y + 12}" ${style}>${content}</text>`);
  for (const [title, all] of Object.entries(results)) {
    const speeds = Object.entries(all).filter(([name]) => name in colours);
    text(12, title, 'font-weight="bold"');
    const fastest = Math.max(...speeds.map(([, speed]) => speed));
    for (const [name, speed] of speeds) {
      const width = Math.round((310 * speed) / fastest);
      text(342, name, 'text-anchor="end"');
      marks.push(`<rect x="350" y="${y}" width="${width}" height="15" fill="${colours[name]}"/>`);
      text(356 + width, Number(speed.toPrecision(3)).toLocaleString('en'));
      y += 18;
    }
    y += 14;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="710" height="${y}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="350" y="18" fill="#555">Requests a second. Each workload has its own scale.</text>
${marks.join('\n')}
</svg>
`;
}
