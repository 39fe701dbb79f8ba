/** Runs the sections of a benchmark that the command-line arguments name, or all sections if there are no arguments. */
export async function runSections(sections: Record<string, () => void | Promise<void>>): Promise<void> {
  const requestedNames = process.argv.slice(2);
  const unknownName = requestedNames.find((name) => !Object.hasOwn(sections, name));
  if (unknownName) throw new Error(`section must be one of ${Object.keys(sections).join(', ')}, got ${unknownName}`);
  for (const [name, runSection] of Object.entries(sections)) {
    if (requestedNames.length > 0 && !requestedNames.includes(name)) continue;
    console.log(`\n${name}\n`);
    await runSection();
  }
}
