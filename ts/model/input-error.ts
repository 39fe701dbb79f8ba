/** Error codes, documented in `docs/reference/errors.md`. Programs depend on them, so a code must never be renamed. */
export const ERROR_CODES = [
  'invalid-value',
  'missing-key',
  'unknown-key',
  'conflict',
  'unsupported',
  'over-limit',
  'no-heat-source',
  'result-mismatch',
  'checkpoint-mismatch',
  'missing-file',
  'unreadable-file',
  'malformed-file',
  'newer-format',
  'output-exists',
  'output-locked',
  'usage',
  'malformed-request',
] as const;
export type ErrorCode = (typeof ERROR_CODES)[number];

/** An error in the model, its files or the options, which the user can correct. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    /** The message without the file and line. */
    readonly reason: string,
    readonly file?: string,
    readonly line?: number,
    /** The kind of error. Unlike the message, it is the same in every release. */
    readonly code: ErrorCode = 'invalid-value',
    /** The key that caused the error, such as `dust[0].settling`, or `options.` followed by an option name. */
    readonly key?: string,
  ) {
    super(file === undefined ? reason : `${file}${line === undefined ? '' : `:${line}`}: ${reason}`);
  }
}

type ErrorLocation = Partial<Pick<InputError, 'file' | 'line' | 'key'>>;

/** Creates an `InputError`. Unlike the constructor, this function requires `code`, so internal code always uses it. */
export const createInputError = (
  code: ErrorCode,
  reason: string,
  { file, line, key }: ErrorLocation = {},
): InputError => new InputError(reason, file, line, code, key);

/** Returns a copy of `error` with the file, line, key or reason replaced by those in `changes`. */
export const amendInputError = (error: InputError, changes: ErrorLocation & { reason?: string }): InputError =>
  createInputError(error.code, changes.reason ?? error.reason, {
    file: error.file,
    line: error.line,
    key: error.key,
    ...changes,
  });

export const createNewerFormatError = (version: number, file: string): InputError =>
  createInputError(
    'newer-format',
    `the file has format version ${version}, which requires a later release of Irradia`,
    {
      file,
    },
  );
