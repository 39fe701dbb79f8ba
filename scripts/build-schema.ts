import { writeFileSync } from 'node:fs';
import { generateSchemaFiles } from './schema.js';

for (const [path, text] of generateSchemaFiles()) writeFileSync(path, text);
