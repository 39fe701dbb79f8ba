/**
 * The bundler substitutes this function for string-width, whose Unicode tables take longer to load than the rest of
 * the command. yargs uses it only to lay out the help text, which is ASCII.
 */
export default function getTextWidth(text: string): number {
  return text.length;
}
