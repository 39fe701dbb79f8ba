/** A warning about a model or a result. */
export interface Warning {
  /**
   * The kind of warning, from the list in `docs/reference/errors.md`. Unlike the message, it is the same in every
   * release.
   */
  code: string;
  /** The key or option that the warning concerns, as in an `InputError`. */
  key?: string;
  file?: string;
  message: string;
}

export interface WarningFields {
  /** The warning messages. */
  warnings: string[];
  /** The same warnings with their codes. Irradia always sets this; a result that the caller constructs may omit it. */
  warningDetails?: Warning[];
}

/**
 * Returns a `Warning` for each message in `warnings`. A message without an entry in `warningDetails`, as in results
 * stored by release 2afc86f, gets the code `unspecified`.
 */
export function getWarnings({ warnings = [], warningDetails = [] }: Partial<WarningFields>): Warning[] {
  return warnings.map(
    (message) => warningDetails.find((warning) => warning.message === message) ?? { code: 'unspecified', message },
  );
}

/** Converts `warnings` to the fields `warnings` and `warningDetails`, without duplicate messages. */
export function toWarningFields(warnings: Warning[]): Required<WarningFields> {
  const warningDetails = warnings.filter(
    ({ message }, index) => warnings.findIndex((candidate) => candidate.message === message) === index,
  );
  return { warnings: warningDetails.map(({ message }) => message), warningDetails };
}
