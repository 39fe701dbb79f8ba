import * as fs from 'node:fs';
import { join } from 'node:path';

const STAGING_PREFIX = '.irradia-partial-';

/** `mkdtemp` appends six characters to `STAGING_PREFIX`. */
export const isStagingDirectory = (name: string): boolean =>
  name.startsWith(STAGING_PREFIX) && name.length === STAGING_PREFIX.length + 6;

/** A hidden directory in which files are written before they are moved to their final paths. */
export class StagingDirectory {
  private path?: string;

  constructor(
    private readonly parentDirectory: string,
    private readonly isDurable: boolean,
  ) {}

  getPath(name: string): string {
    return join((this.path ??= fs.mkdtempSync(join(this.parentDirectory, STAGING_PREFIX))), name);
  }

  /** Appends `parts` to the staged file `name`, and syncs it to disk if `isDurable` is true. */
  appendFile(name: string, parts: Iterable<Uint8Array>): void {
    const descriptor = fs.openSync(this.getPath(name), 'a');
    try {
      for (const part of parts) fs.writeFileSync(descriptor, part);
      if (this.isDurable) fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  discardFiles(): void {
    if (this.path) fs.rmSync(this.path, { recursive: true, force: true });
  }
}
