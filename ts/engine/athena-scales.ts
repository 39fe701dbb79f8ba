import { TaskQueue } from './workers/queue.js';

/** `crates/disk/src/description/athena_units.rs` documents this type and `AthenaScales`. */
interface AthenaProblem {
  temperatureUnit: number;
  lengthUnit: number;
  meanMolecularWeight: number;
  referenceRadius: number;
  soundSpeedSquared: number;
  endTime: number;
}

interface AthenaScales {
  starMass: number;
  aspectRatio: number;
  endTime: number;
}

/** Uses a separate worker, so that reading a model neither waits for a solve nor terminates that solve's workers. */
export async function computeAthenaScales(problem: AthenaProblem): Promise<AthenaScales> {
  const queue = new TaskQueue({ addressFraction: 0 });
  try {
    return (await queue.submit<AthenaScales>({ kind: 'athenaScales', request: problem }, { threads: 1 })).output;
  } finally {
    await queue.drain();
  }
}
