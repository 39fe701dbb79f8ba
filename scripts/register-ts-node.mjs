// Runs TypeScript through ts-node. Its own ESM loader requires `module.register`, which Node deprecates.
import { existsSync, readFileSync } from 'node:fs';
import { registerHooks } from 'node:module';
import { fileURLToPath } from 'node:url';
import { create } from 'ts-node';

const compiler = create();
process.setSourceMapsEnabled(true);

registerHooks({
  /** TypeScript sources import each other by the names of their `.js` outputs. */
  resolve(specifier, context, nextResolve) {
    const sourceSpecifier = specifier.replace(/^(\..*)\.js$/, '$1.ts');
    const isSource = sourceSpecifier !== specifier && existsSync(new URL(sourceSpecifier, context.parentURL));
    return nextResolve(isSource ? sourceSpecifier : specifier, context);
  },
  load(url, context, nextLoad) {
    if (!url.endsWith('.ts')) return nextLoad(url, context);
    const path = fileURLToPath(url);
    return { format: 'module', source: compiler.compile(readFileSync(path, 'utf8'), path), shortCircuit: true };
  },
});
