import { paperDisk, solve } from 'irradia';
import { mapFigure } from 'irradia/plot';

const result = await solve(paperDisk(), { quality: 'draft' });
document.querySelector('main').innerHTML = mapFigure(result).svg;
document.querySelector('p').textContent = `Solved on ${result.threads} threads.`;
