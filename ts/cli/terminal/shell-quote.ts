/** Quotes `argument` so that a POSIX shell reads it as one literal token. */
export const quoteShellArgument = (argument: string): string => `'${argument.replaceAll("'", `'\\''`)}'`;
