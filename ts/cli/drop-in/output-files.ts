/**
 * The files that an invocation writes to the current directory. Scripts rarely check the exit code, so existing output
 * files are renamed before any computation. A script then cannot read a stale file as the output of a failed command.
 */
import { readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { TEMPERATURE_FILES } from '../../formats/radmc/directory.js';
import { StagingDirectory } from '../files/staging.js';

const BACKUP_SUFFIX = '.irradia-old';

/** The output files of each RADMC-3D action, including the actions that are forwarded to the fallback. */
const OUTPUT_PATTERNS: [actionPattern: RegExp, filePattern: RegExp][] = [
  [/^mctherm/, /^dust_temperature\.[bu]?dat$/],
  [/^mcmono/, /^mean_intensity\.[bu]?out$/],
  [/^(sed|spectrum)/, /^spectrum\.out$/],
  [/^image(?!unform|formatted)/, /^(circ)?image\.[bu]?out$/],
  [/^tausurf/, /^(image\.[bu]?out|tausurface_3d\.out)$/],
  [/^movie/, /^image_\d{4,5}\.[bu]?out$/],
  [/^(calc|write)pop/, /^levelpop_.*\.[bu]?dat$/],
  [/^subbox_(dust|levelpop)/, /_subbox\.[bu]?out$/],
  [/^sample[-_]/, /_sample\.[bu]?out$/],
  [/^vtk_/, /^model\.vtk$/],
];

export class OutputFiles {
  /** Original names of the files that currently have `BACKUP_SUFFIX`. */
  private readonly backupNames = new Set<string>();

  /** Renames the existing output files of the actions in `tokens`. */
  createBackups(tokens: string[]): void {
    const filePatterns = OUTPUT_PATTERNS.filter(([actionPattern]) =>
      tokens.some((token) => actionPattern.test(token)),
    ).map(([, filePattern]) => filePattern);
    for (const fileName of readdirSync('.')) {
      if (!filePatterns.some((pattern) => pattern.test(fileName))) continue;
      renameSync(fileName, fileName + BACKUP_SUFFIX);
      this.backupNames.add(fileName);
    }
  }

  /** Writes the file atomically, and deletes its backup. */
  writeFile(fileName: string, chunks: Iterable<Uint8Array>): void {
    const staging = new StagingDirectory('.', false);
    try {
      staging.appendFile(fileName, chunks);
      renameSync(staging.getPath(fileName), fileName);
    } finally {
      staging.discardFiles();
    }
    if (this.backupNames.delete(fileName)) rmSync(fileName + BACKUP_SUFFIX, { force: true });
  }

  /** Renames backups to their original names. By default it restores every file that was not rewritten. */
  restoreBackups(fileNames = [...this.backupNames]): void {
    for (const fileName of fileNames) {
      renameSync(fileName + BACKUP_SUFFIX, fileName);
      this.backupNames.delete(fileName);
    }
  }

  /**
   * Call after all actions have succeeded. A temperature file in another format is not restored, because a directory
   * with two temperature files cannot be observed.
   */
  finalizeOutputs(): void {
    this.restoreBackups([...this.backupNames].filter((fileName) => !TEMPERATURE_FILES.includes(fileName)));
    // Scripts delete this file, because RADMC-3D creates it. Some redirect stdout to it, so it is not truncated.
    writeFileSync('radmc3d.out', '', { flag: 'a' });
  }

  /** Prints the name of each remaining backup to stderr. */
  reportBackups(): void {
    for (const fileName of this.backupNames)
      console.error(`note: the previous ${fileName} was renamed to ${fileName}${BACKUP_SUFFIX}`);
  }
}
