/** The import graph of the Rust and TypeScript sources, and its violations. Paths are relative to the repository. */
import { posix } from 'node:path';
import ts from 'typescript';

export type Sources = Map<string, string>;
export type Imports = Map<string, string[]>;

/** Includes type-only imports. `#platform` resolves to both of its files. */
function findTypeScriptImports(path: string, text: string): string[] {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName }) => {
    if (fileName === '#platform') return ['ts/platform/browser.ts', 'ts/platform/node.ts'];
    return fileName.startsWith('.') ? [posix.join(posix.dirname(path), fileName.replace(/\.js$/, '.ts'))] : [];
  });
}

/** Expands `a::{b, c::{d, e}}` to `a::b`, `a::c::d` and `a::c::e`. */
function expandUseTree(tree: string): string[] {
  const innermostGroup = /([\w:]*)\{([^{}]*)\}/;
  const distributePrefix = (_: string, prefix: string, names: string) =>
    names.replace(/[^,]+/g, (name) => prefix + name);
  let flatText = tree.replace(/\s+as\s+\w+/g, '').replace(/\s/g, '');
  while (innermostGroup.test(flatText)) flatText = flatText.replace(innermostGroup, distributePrefix);
  return flatText.split(',').filter(Boolean);
}

/** Reads `use` declarations and inline paths. `mod` declarations and unit tests are ignored. */
function findRustImports(path: string, text: string, sources: Sources): string[] {
  const code = text.replace(/^#\[cfg\(test\)\]\nmod \w+ \{\n.*?^\}/gms, '').replace(/\/\/.*/g, '');
  const usePattern = /\buse ([^;]+);/g;
  const usedPaths = [...code.matchAll(usePattern)].flatMap(([, tree]) => expandUseTree(tree));
  const inlinePaths = code.replace(usePattern, '').match(/\b(crate|super|irradia_\w+)(::\w+)+/g) ?? [];
  const crate = path.replace(/\/src\/.*/, '/src');
  const currentModule = path.replace(/(\/mod|\/lib)?\.rs$/, '');
  const findModuleFile = (module: string) =>
    ['.rs', '/mod.rs', '/lib.rs'].map((suffix) => module + suffix).find(sources.has, sources);

  return [...usedPaths, ...inlinePaths].flatMap((name) => {
    const [head, ...rest] = name.split('::');
    if (head.startsWith('irradia_')) return findModuleFile(`crates/${head.slice('irradia_'.length)}/src`) ?? [];
    let module =
      { crate, super: posix.dirname(currentModule), self: currentModule }[head] ?? `${currentModule}/${head}`;
    for (const part of rest) {
      const next = part === 'super' ? posix.dirname(module) : `${module}/${part}`;
      if (!findModuleFile(next)) break;
      module = next;
    }
    return findModuleFile(module) ?? [];
  });
}

export function buildImportGraph(sources: Sources): Imports {
  return new Map(
    [...sources].map(([path, text]) => {
      const importedPaths = path.endsWith('.rs')
        ? findRustImports(path, text, sources)
        : findTypeScriptImports(path, text);
      return [
        path,
        [...new Set(importedPaths)].filter((importedPath) => importedPath !== path && sources.has(importedPath)),
      ];
    }),
  );
}

/** Returns at least one cycle of each strongly connected component, formatted as `a → b → a`. */
export function findCycles(imports: Imports): string[] {
  const [cycles, visitedPaths] = [[] as string[], new Set<string>()];
  function visitFile(path: string, stack: string[]) {
    if (stack.includes(path)) cycles.push([...stack.slice(stack.indexOf(path)), path].join(' → '));
    else if (!visitedPaths.has(path)) {
      for (const next of imports.get(path) ?? []) visitFile(next, [...stack, path]);
      visitedPaths.add(path);
    }
  }
  for (const path of imports.keys()) visitFile(path, []);
  return cycles;
}

/**
 * `layers` lists the entries of each directory, highest layer first. Returns each import of a higher layer, and each
 * entry that is missing from its directory's list.
 */
export function findLayerViolations(imports: Imports, layers: Record<string, string[]>): string[] {
  return Object.entries(layers).flatMap(([directory, entries]) => {
    const isInside = (path: string) => path.startsWith(`${directory}/`);
    const getLayerIndex = (path: string) => entries.indexOf(path.slice(directory.length + 1).split('/')[0]);
    return [...imports].flatMap(([source, targets]) => {
      if (!isInside(source)) return [];
      if (getLayerIndex(source) < 0) return [`${source} is in no layer of ${directory}`];
      return targets
        .filter((target) => isInside(target) && getLayerIndex(target) < getLayerIndex(source))
        .map((target) => `${source} → ${target}`);
    });
  });
}
