import { escapeXml, type Figure } from './drawing/svg.js';

const STYLESHEET = `
body { margin: 2rem auto; padding: 0 1rem; max-width: 84rem; font: 16px/1.5 system-ui, sans-serif; color: #1c2330 }
h1 { font-size: 1.5rem; overflow-wrap: anywhere }
figure { display: inline-block; margin: 0 1rem 1rem 0; max-width: 100%; break-inside: avoid }
figure > svg { max-width: 100%; height: auto }`;

/** Returns a self-contained HTML page of `figures`. Each element of `notes` becomes a plain-text paragraph. */
export function report(title: string, figures: Figure[], notes: string[] = []): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${escapeXml(title)}</title>
<style>${STYLESHEET}</style>
<main>
<h1>${escapeXml(title)}</h1>
${notes.map((note) => `<p>${escapeXml(note)}</p>`).join('\n')}
${figures.map(({ svg }) => `<figure>${svg}</figure>`).join('\n')}
</main>
</html>
`;
}
