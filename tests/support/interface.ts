/** The public interface that programs and scripts rely on: the names of the library, and the flags of the command. */
import { globSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { runIrradia } from './command.js';

const DECLARATION_FILES = ['dist/types/index.d.ts', 'dist/types/plot/index.d.ts'];

/** Returns the library's exports, and each member and string value of a type that is reachable from them. */
export function listPublicNames(): Set<string> {
  const program = ts.createProgram(DECLARATION_FILES, { strict: true, module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const [names, visitedTypes] = [new Set<string>(), new Set<ts.Type>()];
  const isInProject = ({ declarations }: ts.Symbol) =>
    declarations?.some((node) => !program.isSourceFileDefaultLibrary(node.getSourceFile()));

  function visitType(type: ts.Type): void {
    if (visitedTypes.has(type)) return;
    visitedTypes.add(type);
    if (type.isStringLiteral()) names.add(type.value);
    if (type.isUnionOrIntersection()) type.types.forEach(visitType);
    if (!(type.flags & ts.TypeFlags.Object)) return;
    (type as ts.TypeReference).typeArguments?.forEach(visitType);
    for (const signature of type.getCallSignatures()) {
      signature.parameters.map(checker.getTypeOfSymbol).forEach(visitType);
      visitType(signature.getReturnType());
    }
    for (const member of type.getProperties().filter(isInProject)) {
      names.add(member.name);
      visitType(checker.getTypeOfSymbol(member));
    }
  }
  for (const file of DECLARATION_FILES) {
    for (const alias of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))) {
      const symbol = checker.getAliasedSymbol(alias);
      names.add(alias.name);
      [checker.getTypeOfSymbol(symbol), checker.getDeclaredTypeOfSymbol(symbol)].forEach(visitType);
    }
  }
  return names;
}

/** Returns the public names that appear in the code spans and code blocks of the README and the manual. */
export function listDocumentedNames(): string[] {
  const text = ['README.md', ...globSync('docs/**/*.md')].map((page) => readFileSync(page, 'utf8')).join('\n');
  const code = text.match(/^```[^]*?^```|`[^`]+`/gm).join(' ');
  const tokens = new Set([...code.match(/\w+/g), ...code.match(/\w+(-\w+)+/g)]);
  return [...listPublicNames().intersection(tokens)].sort();
}

/** Returns the lines of a fixture's flags.txt, such as `run --threads [number]`, with one line for each choice. */
export function listFlags(): string[] {
  const commands = [...runIrradia(['--help']).stdout.matchAll(/^ {2}irradia (\w+)((?: [<[]\w+[>\]])*)/gm)];
  return commands.flatMap(([, command, positionals]) => {
    const helpEntries = runIrradia([command, '--help']).stdout.split(/\n {2}(?=--)/);
    const flagLines = helpEntries.slice(1).flatMap((entry) => {
      const [flag, compactEntry] = [/^\S+/.exec(entry)[0], entry.replace(/\s/g, '')];
      const types = compactEntry.match(/\[(boolean|number|string|array)\]/g) ?? [];
      const choices = /\[choices:([^\]]*)/.exec(compactEntry)?.[1].split(',') ?? [];
      const requiredMarks = compactEntry.includes('[required]') ? ['[required]'] : [];
      return [...types, ...choices, ...requiredMarks].map((property) => `${command} ${flag} ${property}`);
    });
    return [command + positionals, ...flagLines];
  });
}
