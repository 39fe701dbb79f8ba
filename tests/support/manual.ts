import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A fenced code block. `page` is the path of its Markdown file, relative to the package's root directory. */
export interface Snippet {
  page: string;
  language: string;
  code: string;
}

/** Returns the README and then the manual's pages in sorted order, as paths relative to `rootDirectory`. */
export function listPages(rootDirectory: string): string[] {
  return ['README.md', ...globSync('docs/**/*.md', { cwd: rootDirectory }).sort()];
}

/** Returns the fenced code blocks of the README and the manual under `rootDirectory`, in the order of `listPages`. */
export function readSnippets(rootDirectory: string): Snippet[] {
  return listPages(rootDirectory).flatMap((page) =>
    Array.from(
      readFileSync(join(rootDirectory, page), 'utf8').matchAll(/^```(\w*)\n([^]*?)^```/gm),
      ([, language, code]) => ({ page, language, code }),
    ),
  );
}
