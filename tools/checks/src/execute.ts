import { execFile } from "node:child_process";

export interface Output {
  stdout: string;
  stderr: string;
}

interface ExecuteOptions {
  cwd: string;
  env?: NodeJS.ProcessEnv;
  timeout?: number;
}

/** Runs a program to its end. Unless it succeeds in time, rejects with all that it printed. */
export function execute(program: string, args: string[], options: ExecuteOptions): Promise<Output> {
  const { cwd, timeout = 600_000 } = options;
  const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined, ...options.env };
  const settings = { cwd, env, timeout, killSignal: "SIGKILL", maxBuffer: 2 ** 26 } as const;
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, settings, (error, stdout, stderr) => {
      if (error === null) return resolve({ stdout, stderr });
      const outcome = error.killed
        ? `did not end within ${timeout} ms`
        : `failed (${error.code ?? error.signal})`;
      reject(new Error(`${[program, ...args].join(" ")} ${outcome}\n${stdout}${stderr}`));
    });
    child.stdin?.end();
  });
}
