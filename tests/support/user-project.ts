/** A user's project outside the checkout, in which the packed package and the requested tools are installed. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT, runProgramOrFail, createDirectory } from './command.js';

/** The environment without the variables of `npm test`, which would make npm operate on the checkout. */
export const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix|config_loglevel)/.test(name),
  ),
);
const env = { ...USER_ENV, NO_COLOR: '1' };

/** Returns the command's stdout and stderr. */
function runCommand(cwd: string, command: string, args: string[]): string {
  const { stdout, stderr } = runProgramOrFail(command, args, { cwd, env });
  return stdout + stderr;
}

/** Packs a copy with no scripts: in the checkout, `prepare` would rebuild the dist/ that other tests are using. */
function packPackage(): string {
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const packageDirectory = createDirectory({ 'package.json': JSON.stringify({ ...manifest, scripts: undefined }) });
  cpSync(join(ROOT, 'dist'), join(packageDirectory, 'dist'), { recursive: true });
  return join(packageDirectory, runCommand(packageDirectory, 'npm', ['pack', '--silent']).trim());
}

export class UserProject {
  /** Vite's server reads files above the directory that it serves only within a workspace. */
  private readonly root = createDirectory({ 'package.json': '{ "workspaces": [] }' });
  readonly dist = join(this.root, 'node_modules/irradia/dist');
  private directoryCount = 0;

  constructor(tools: string[]) {
    runCommand(this.root, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', packPackage(), ...tools]);
  }

  /** Creates a subdirectory with `files`. Its package.json separates a tool's cache from those of other directories. */
  createDirectory(files: Record<string, string>): string {
    const directory = join(this.root, String(this.directoryCount++));
    for (const [name, text] of Object.entries({ 'package.json': '{}', ...files })) {
      mkdirSync(dirname(join(directory, name)), { recursive: true });
      writeFileSync(join(directory, name), text);
    }
    return directory;
  }

  /** Runs an installed tool, and returns its output. */
  runTool(directory: string, commandLine: string): string {
    return runCommand(directory, ...this.parseCommand(commandLine));
  }

  /** Runs an installed tool's server during `onReady`, which receives the URL that the server printed. */
  async runServer<Output>(
    directory: string,
    commandLine: string,
    onReady: (url: string) => Promise<Output>,
  ): Promise<Output> {
    const server = spawn(...this.parseCommand(commandLine), { cwd: directory, env, timeout: 240_000 });
    const serverExit = once(server, 'close');
    let output = '';
    const url = new Promise<string>((resolve, reject) => {
      const onOutput = (text: string) => {
        const match = /http:\/\/127\.0\.0\.1:\d+\//.exec((output += text));
        if (match) resolve(match[0]);
      };
      for (const stream of [server.stdout, server.stderr]) stream.setEncoding('utf8').on('data', onOutput);
      serverExit.then(() => reject(new Error(`${commandLine} exited:\n${output}`)), reject);
    });
    try {
      return await onReady(await url);
    } finally {
      server.kill();
      await serverExit;
    }
  }

  private parseCommand(commandLine: string): [string, string[]] {
    const [tool, ...args] = commandLine.split(' ');
    return [join(this.root, 'node_modules/.bin', tool), args];
  }
}
