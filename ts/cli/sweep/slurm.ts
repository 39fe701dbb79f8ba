/** Runs a parameter sweep as a Slurm job array. Task k of n solves the models whose index modulo n equals k. */
import { createHash } from 'node:crypto';
import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { quoteShellArgument } from '../terminal/shell-quote.js';
import {
  findBlockingCondition,
  getTargetClusters,
  isActive,
  listQueueEntries,
  runSlurmCommand,
  type QueueEntry,
} from './slurm-queue.js';
import type { PendingModels } from './sweep-directory.js';

/** The polling interval is a tenth of the elapsed time, clamped to this range. */
const [MIN_POLL_INTERVAL_MS, MAX_POLL_INTERVAL_MS] = [500, 60_000];
/** Number of consecutive `squeue` failures that ends the polling. A busy controller may time out intermittently. */
const MAX_POLL_FAILURES = 10;
/** Time for which all tasks must be blocked before polling ends. A site plugin may hold a new job briefly. */
const BLOCKED_TIMEOUT_MS = 5000;
/** Maximum length of the `--array` value, in characters. Linux limits one argument to 128 KiB. */
const MAX_TASK_LIST_LENGTH = 100_000;

interface ClusterOptions {
  partition?: string;
  time?: string;
  memory?: string;
  account?: string;
  arrayLimit?: number;
}

function queryMaxArraySize(): number {
  // `scontrol` accepts only one cluster.
  const config = runSlurmCommand('scontrol', ['show', 'config'], {
    SLURM_CLUSTERS: getTargetClusters()?.split(',')[0],
  });
  const matches = config.matchAll(/(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)/g);
  return Math.min(...matches.map(([, limit]) => Number(limit)));
}

/**
 * Formats the increasing `taskIds` as ranges, such as `0-3,7`. A list longer than `MAX_TASK_LIST_LENGTH` is replaced by
 * one range, whose additional tasks have no pending models.
 */
function formatTaskList(taskIds: number[]): string {
  const formatTaskId = (taskId: number, index: number) =>
    taskIds[index - 1] !== taskId - 1 ? `,${taskId}` : taskIds[index + 1] !== taskId + 1 ? `-${taskId}` : '';
  const taskList = taskIds.map(formatTaskId).join('').slice(1);
  return taskList.length > MAX_TASK_LIST_LENGTH ? `${taskIds[0]}-${taskIds.at(-1)}` : taskList;
}

/** Slurm expands `%` patterns in the log path. A backslash disables that, so all tasks then append to one log. */
function getLogOptions(logDirectory: string): Record<string, string> {
  return logDirectory.includes('\\')
    ? { output: join(logDirectory.replaceAll('\\', '\\\\'), 'tasks.log'), 'open-mode': 'append' }
    : { output: join(logDirectory.replaceAll('%', '%%'), '%A_%a.log') };
}

const describeBlockedJob = (entry: QueueEntry) =>
  `job ${entry.jobId} cannot start (${entry.reason}): ${findBlockingCondition(entry)?.description}`;

export class JobArray {
  /** The name is derived from the output directory, so that a later invocation finds the tasks of a previous one. */
  private readonly jobName: string;
  /** IDs of the jobs that this invocation has submitted or polled. */
  private readonly trackedJobIds = new Set<string>();
  private readonly loggedMessages = new Set<string>();

  constructor(
    private readonly sweepPath: string,
    private readonly outputDirectory: string,
  ) {
    this.jobName = `irradia-${createHash('sha256').update(realpathSync(outputDirectory)).digest('hex').slice(0, 12)}`;
  }

  /** Cancels the blocked tasks of previous invocations. Returns true if any of their other tasks is still active. */
  adoptPreviousJobs(): boolean {
    const activeEntries = listQueueEntries(this.jobName).filter(isActive);
    const blockedEntries = activeEntries.filter(findBlockingCondition);
    for (const entry of blockedEntries)
      this.logOnce(`${describeBlockedJob(entry)}. The job is cancelled, and its models are submitted again`);
    this.cancelPendingTasks(blockedEntries);
    return activeEntries.length > blockedEntries.length;
  }

  submitTasks(pendingModels: PendingModels, modelCount: number, clusterOptions: ClusterOptions): void {
    const taskCount = Math.min(modelCount, queryMaxArraySize(), clusterOptions.arrayLimit ?? Infinity);
    if (taskCount < 1) throw new Error("the cluster's MaxArraySize or max_array_tasks is 0, which disables job arrays");
    const hasPendingModel = new Uint8Array(taskCount);
    for (const modelIndex of pendingModels) hasPendingModel[modelIndex % taskCount] = 1;
    const taskIds = [...hasPendingModel.keys()].filter((taskId) => hasPendingModel[taskId]);
    const logDirectory = resolve(this.outputDirectory, 'slurm');
    const scriptPath = join(logDirectory, 'job.sh');
    const command = [
      process.execPath,
      resolve(process.argv[1]),
      'sweep',
      resolve(this.sweepPath),
      `--out=${resolve(this.outputDirectory)}`,
    ].map(quoteShellArgument);
    mkdirSync(logDirectory, { recursive: true });
    writeFileSync(
      scriptPath,
      `#!/bin/sh\nexec ${command.join(' ')} --threads=1 --share="$SLURM_ARRAY_TASK_ID/${taskCount}"\n`,
    );
    const { partition, time, memory, account } = clusterOptions;
    const sbatchOptions = {
      partition,
      time,
      mem: memory,
      account,
      'job-name': this.jobName,
      array: formatTaskList(taskIds),
      chdir: logDirectory,
      ...getLogOptions(logDirectory),
    };
    const flags = Object.entries(sbatchOptions).flatMap(([name, value]) =>
      value === undefined ? [] : [`--${name}=${value}`],
    );
    // Both variables are mutually exclusive with `--mem`.
    const envOverrides = memory === undefined ? {} : { SBATCH_MEM_PER_CPU: undefined, SBATCH_MEM_PER_GPU: undefined };
    const stdout = runSlurmCommand('sbatch', ['--parsable', ...flags, scriptPath], envOverrides);
    const [, jobId] = /^(\d+)(;.*)?$/m.exec(stdout) ?? [];
    if (!jobId) throw new Error(`sbatch printed "${stdout.trim()}" instead of a job ID`);
    this.trackedJobIds.add(jobId);
    console.error(
      `submitted job ${jobId}: ${pendingModels.count} models in ${taskIds.length} tasks, with logs in ${join(this.outputDirectory, 'slurm')}`,
    );
  }

  /** Polls until no task is active. Throws if all remaining tasks are blocked for `BLOCKED_TIMEOUT_MS`. */
  async waitForTasks(signal: AbortSignal): Promise<void> {
    const startTimeMs = Date.now();
    let blockedSinceMs: number | undefined = startTimeMs;
    let failureCount = 0;
    while (true) {
      let activeEntries: QueueEntry[] | undefined;
      try {
        activeEntries = this.pollQueue();
        failureCount = 0;
      } catch (error) {
        if (++failureCount === MAX_POLL_FAILURES) throw error;
      }
      if (activeEntries?.length === 0) return;
      if (activeEntries?.every(findBlockingCondition)) {
        blockedSinceMs ??= Date.now();
        if (Date.now() - blockedSinceMs > BLOCKED_TIMEOUT_MS) this.throwBlockedError(activeEntries);
      } else blockedSinceMs = undefined;
      const elapsedMs = Date.now() - startTimeMs;
      const intervalMs = Math.min(Math.max(elapsedMs / 10, MIN_POLL_INTERVAL_MS), MAX_POLL_INTERVAL_MS);
      await sleep(intervalMs, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
  }

  /** Returns the active tasks. Logs the reason of each pending task and the state of each failed task. */
  private pollQueue(): QueueEntry[] {
    const entries = listQueueEntries(this.jobName);
    const activeEntries = entries.filter(isActive);
    for (const { jobId } of activeEntries) this.trackedJobIds.add(jobId);
    for (const { jobId, state, reason } of entries) {
      if (!this.trackedJobIds.has(jobId)) continue;
      if (state === 'PENDING' && reason !== 'None') this.logOnce(`job ${jobId} is pending: ${reason}`);
      else if (state === 'TIMEOUT') this.logOnce(`a task of job ${jobId} exceeded its time limit; raise --time`);
      else if (state === 'OUT_OF_MEMORY') this.logOnce(`a task of job ${jobId} ran out of memory; raise --memory`);
      else if (/FAIL|DEADLINE|PREEMPTED/.test(state))
        this.logOnce(`a task of job ${jobId} ended as ${state}; see its log in ${join(this.outputDirectory, 'slurm')}`);
    }
    return activeEntries;
  }

  /** Cancels the tasks before throwing if all of them are blocked permanently. */
  private throwBlockedError(blockedEntries: QueueEntry[]): never {
    const isPermanent = blockedEntries.every((entry) => findBlockingCondition(entry)?.isPermanent);
    if (isPermanent) this.cancelPendingTasks(blockedEntries);
    const consequence = isPermanent
      ? 'The job is cancelled'
      : 'The job stays in the queue: the same command collects its results if it has started, and replaces it otherwise';
    throw new Error(`${describeBlockedJob(blockedEntries[0])}. ${consequence}`);
  }

  /** Running tasks of the same jobs are not cancelled. */
  private cancelPendingTasks(entries: QueueEntry[]): void {
    const jobIds = new Set(entries.map(({ jobId }) => jobId));
    if (jobIds.size > 0) runSlurmCommand('scancel', ['--state=PENDING', `--name=${this.jobName}`, ...jobIds]);
  }

  private logOnce(message: string): void {
    if (!this.loggedMessages.has(message)) console.error(message);
    this.loggedMessages.add(message);
  }
}
