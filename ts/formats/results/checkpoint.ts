/** The checkpoint format: an .npz file of the solver's arrays, with JSON metadata in the member `notes`. */
import type { Checkpoint, CheckpointMetadata, CheckpointFormat } from '../../engine/evolution/checkpoint.js';
import { createInputError, createNewerFormatError } from '../../model/input-error.js';
import { encodeNpz, readNpz, type ShapedArray } from '../bytes/npz.js';

export const CHECKPOINT_FILE = 'checkpoint.npz';
const FORMAT_VERSION = 1;

function encodeCheckpoint({ notes: metadata, arrays }: Checkpoint): Uint8Array[] {
  const members = { notes: new TextEncoder().encode(JSON.stringify(metadata)), ...arrays };
  const shapedArrays = Object.entries(members).map(([name, values]): [string, ShapedArray] => [
    name,
    [values, [values.length]],
  ]);
  return encodeNpz({ formatVersion: [Int32Array.of(FORMAT_VERSION), []], ...Object.fromEntries(shapedArrays) });
}

function decodeCheckpoint(bytes: Uint8Array): Checkpoint {
  const { formatVersion, notes: metadataBytes, ...arrays } = readNpz({ name: CHECKPOINT_FILE, bytes });
  if (!formatVersion || !(metadataBytes instanceof Uint8Array))
    throw createInputError('malformed-file', 'the file is not a checkpoint', { file: CHECKPOINT_FILE });
  if (formatVersion[0] !== FORMAT_VERSION) throw createNewerFormatError(formatVersion[0], CHECKPOINT_FILE);
  try {
    const metadata = JSON.parse(new TextDecoder().decode(metadataBytes)) as CheckpointMetadata;
    if (metadata.model && metadata.stepping && (!metadata.schedule || Array.isArray(metadata.schedule.snapshots)))
      return { notes: metadata, arrays };
  } catch {
    // Invalid JSON falls through to the error below.
  }
  throw createInputError('malformed-file', 'the file is damaged: its metadata cannot be read', {
    file: CHECKPOINT_FILE,
  });
}

export const NPZ_CHECKPOINT: CheckpointFormat = { read: decodeCheckpoint, write: encodeCheckpoint };
