/** A computation in short steps. The caller ends it with either `finish` or `free`. */
export interface StepwiseJob {
  readonly iterations: number;
  readonly fraction: number;
  /** Runs one step, and returns whether the job is complete. */
  step(): boolean;
  finish(): object;
  free(): void;
}

export const createCompletedJob = (output: object): StepwiseJob => ({
  iterations: 0,
  fraction: 1,
  step: () => true,
  finish: () => output,
  free() {},
});
