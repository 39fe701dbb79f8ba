/** Runs Slurm's commands and interprets the output of `squeue`. State and reason names follow the `squeue` manual. */
import { spawnSync } from 'node:child_process';
import { createInputError } from '../../model/input-error.js';

/** One line of `squeue`: a single task of a job array, or all of its pending tasks. */
export interface QueueEntry {
  /** Job ID of the array. */
  jobId: string;
  state: string;
  reason: string;
  /** Comma-separated list of partition names. */
  partition: string;
  priority: number;
}

/** A condition that prevents a task from starting without intervention. */
export interface BlockingCondition {
  description: string;
  /** True if the job's request can never be satisfied; false if a user or an administrator can unblock the job. */
  isPermanent: boolean;
}

const TERMINAL_STATE_PATTERN =
  /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|TIMEOUT)$/;
const HOLD_STATE_PATTERN = /^(REQUEUE_HOLD|RESV_DEL_HOLD|SPECIAL_EXIT)$/;
/** Aggregate limits per user or group are excluded, because they stop applying when other jobs finish. */
const PERMANENT_REASONS: [pattern: RegExp, description: string][] = [
  [
    /^PartitionTimeLimit|MaxWallDuration|MinutesPerJob/,
    'the requested time exceeds the limit; lower --time, or choose another --partition',
  ],
  [/^MaxMemPerLimit|MaxMem(ory)?Per(Job|Node)/, 'the requested memory exceeds the limit; lower --memory'],
  [/^(Assoc|QOS)Max\w+Per(Job|Node)|^QOSMin/, 'the request is outside the limits of the account or QOS'],
  [
    /^(InvalidAccount|AccountNotAllowed)/,
    'the account is invalid for the partition; choose another --account or --partition',
  ],
  [
    /^(InvalidQOS|QOSNotAllowed)|QOS not permitted/,
    'the QOS is invalid for the partition; set SBATCH_QOS, or choose another --partition',
  ],
  [/^(PartitionConfig|BadConstraints)/, 'no node of the partition satisfies the request'],
  [
    /^(DependencyNeverSatisfied|DeadLine|Reservation(Deleted|Invalid))/,
    'the dependency, deadline or reservation cannot be satisfied',
  ],
];

/** Environment variables that would filter `squeue` or `scancel`, make `sbatch` block, or redirect a task's streams. */
const EXCLUDED_VARIABLE_PATTERN = /^(SQUEUE_|SCANCEL_|SBATCH_(WAIT|INPUT|ERROR|ARRAY_INX)$|SLURM_(JSON|YAML)$)/;
/** Prefix that distinguishes task lines from other output of `squeue`, such as cluster names. */
const LINE_PREFIX = 'task|';

/** Returns the comma-separated clusters to which `sbatch` submits, if set. Queries must use the same clusters. */
export const getTargetClusters = (): string | undefined => process.env.SBATCH_CLUSTERS || process.env.SLURM_CLUSTERS;

/** Runs `program` and returns its stdout. An undefined value in `envOverrides` unsets that variable. */
export function runSlurmCommand(program: string, args: string[], envOverrides: NodeJS.ProcessEnv = {}): string {
  const inheritedEnv = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !EXCLUDED_VARIABLE_PATTERN.test(name)),
  );
  const env = { ...inheritedEnv, SLURM_CLUSTERS: getTargetClusters(), ...envOverrides };
  const { error, status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', env, maxBuffer: Infinity });
  if (error)
    throw createInputError(
      'missing-file',
      `--slurm requires Slurm's ${program}, which cannot be run: ${error.message}`,
    );
  if (status !== 0) throw new Error(`${program} failed: ${stderr.trim()}`);
  return stdout;
}

/** Lists the tasks named `jobName`, including hidden partitions, federated clusters and recently finished tasks. */
export function listQueueEntries(jobName: string): QueueEntry[] {
  const scopeFlags = ['--all', '--states=all', ...(getTargetClusters() ? [] : ['--federation'])];
  const args = ['--noheader', ...scopeFlags, `--name=${jobName}`, `--format=${LINE_PREFIX}%F|%T|%Q|%P|%r`];
  return runSlurmCommand('squeue', args)
    .split('\n')
    .filter((line) => line.startsWith(LINE_PREFIX))
    .map((line) => {
      const [, jobId, state, priority, partition, ...reasonFields] = line.trim().split('|');
      return { jobId, state, priority: Number(priority), partition, reason: reasonFields.join('|') };
    });
}

export const isActive = ({ state }: QueueEntry): boolean => !TERMINAL_STATE_PATTERN.test(state);

export function findBlockingCondition(entry: QueueEntry): BlockingCondition | undefined {
  const { jobId, state, reason, partition, priority } = entry;
  if (state !== 'PENDING' && !HOLD_STATE_PATTERN.test(state)) return undefined;
  const description = PERMANENT_REASONS.find(([pattern]) => pattern.test(reason))?.[1];
  // If the job lists several partitions, `reason` applies to only one of them.
  if (description) return { description, isPermanent: !partition.includes(',') };
  if (HOLD_STATE_PATTERN.test(state) || priority === 0 || /[hH]eld|Hold/.test(reason))
    return { description: `the job is held until \`scontrol release ${jobId}\``, isPermanent: false };
  if (/^Partition(Down|Inactive|NodeLimit)/.test(reason))
    return { description: `the partition ${partition} is unavailable, or has too few nodes`, isPermanent: false };
  return undefined;
}
