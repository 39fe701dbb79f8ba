/** The models of a parameter sweep. Each is built on demand, from the current contents of its input files. */
import { dirname, isAbsolute, join } from 'node:path';
import { computeDigests } from '../../engine/digests.js';
import { encodeLines } from '../../formats/bytes/files.js';
import { replaceValueAtKey } from '../../formats/model-file/key-path.js';
import { parseSyntax } from '../../formats/model-file/parse.js';
import { readModelFile } from '../../formats/model-file/read.js';
import { readSweep, type Sweep } from '../../formats/model-file/sweep-file.js';
import { isModelFile } from '../../formats/read-model.js';
import type { SweepRow } from '../../formats/results/sweep-rows.js';
import { createInputError, InputError } from '../../model/input-error.js';
import type { Model } from '../../model/model.js';
import type { Digests } from '../../model/result.js';
import { computeCrc32 } from '../../platform/crc32.js';
import { readNamedFile, openDirectoryFiles } from '../files/disk-files.js';

const computeChecksum = (value: unknown) => computeCrc32(encodeLines([JSON.stringify(value)]));

/** Returns the checksum of a model's `digests` and the solve's `quality`, which `row.json` stores. */
export const computeSolveDigest = (digests: Digests, quality: unknown): number =>
  computeChecksum([Object.entries(digests).sort(), quality]);

export class SweepModels {
  readonly sweep: Sweep;
  /** Path of the in-memory model file that has the parameter values applied. It is in the base model's directory. */
  readonly variantPath: string;
  private readonly baseContents: unknown;
  private readonly baseDigests: Pick<SweepRow, 'digest' | 'modelFileDigest'>;

  constructor(sweepPath: string) {
    this.sweep = readSweep(readNamedFile(sweepPath));
    const { model, quality } = this.sweep;
    if (!isModelFile(model))
      throw createInputError(
        'invalid-value',
        `model must be a .toml or .json model file, got ${JSON.stringify(model)}`,
        {
          file: sweepPath,
          key: 'model',
        },
      );
    const modelPath = isAbsolute(model) ? model : join(dirname(sweepPath), model);
    this.variantPath = `${modelPath}.json`;
    const digest = computeSolveDigest(computeDigests(readModelFile(openDirectoryFiles('.'), modelPath)), quality);
    this.baseContents = parseSyntax(readNamedFile(modelPath));
    this.baseDigests = { digest, modelFileDigest: computeChecksum([this.baseContents, quality]) };
    try {
      this.buildModel(0);
    } catch (error) {
      // An invalid value affects only one model, but an unknown key affects every model.
      if (!(error instanceof InputError)) throw error;
      if (error.code === 'unknown-key')
        throw createInputError('unknown-key', `parameters: ${error.reason}`, { file: sweepPath, key: 'parameters' });
    }
  }

  buildModel(modelIndex: number): Model {
    const variantContents = this.sweep
      .getValues(modelIndex)
      .reduce(
        (contents, value, keyIndex) => replaceValueAtKey(contents, this.sweep.keys[keyIndex], value),
        this.baseContents,
      );
    const [variantBytes] = encodeLines([JSON.stringify(variantContents)]);
    const files = openDirectoryFiles('.');
    return readModelFile(
      { has: (path) => files.has(path), get: (path) => (path === this.variantPath ? variantBytes : files.get(path)) },
      this.variantPath,
    );
  }

  /** Returns the solve digest of a model, or undefined if the model cannot be read. */
  computeModelDigest(modelIndex: number): number | undefined {
    try {
      return computeSolveDigest(computeDigests(this.buildModel(modelIndex)), this.sweep.quality);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  /** Returns the checksum of a model's solve digest and the `fluxes` table of the sweep file. */
  computeFluxDigest(modelDigest: number | undefined): number {
    return computeChecksum([modelDigest, this.sweep.fluxes]);
  }

  /** Returns the row of an unsolved model. */
  createUnsolvedRow(modelIndex: number): SweepRow {
    const parameters = Object.fromEntries(
      this.sweep.getValues(modelIndex).map((value, keyIndex) => [this.sweep.keys[keyIndex], value]),
    );
    return { ...this.baseDigests, parameters, status: 'missing' };
  }
}
