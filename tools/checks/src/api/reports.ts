import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import { typeRoots } from "../compiler.js";
import { type Entry, type Package, packages } from "../workspace.js";

function declarationsOf({ directory }: Package, { stem }: Entry): string {
  return join(directory, "dist", `${stem}.d.ts`);
}

function configure(owner: Package, entry: Entry, folder: string): ExtractorConfig {
  const silent = { default: { logLevel: ExtractorLogLevel.None } };
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    module: "NodeNext",
    types: ["node"],
    typeRoots,
  };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(owner.directory, "package.json"),
    configObject: {
      projectFolder: owner.directory,
      mainEntryPointFilePath: declarationsOf(owner, entry),
      compiler: { overrideTsconfig: { compilerOptions, files: [declarationsOf(owner, entry)] } },
      newlineKind: "lf",
      apiReport: {
        enabled: true,
        reportFileName: "report",
        reportFolder: folder,
        reportTempFolder: join(folder, "temp"),
        // A type that an export mentions is part of the promise, exported or not.
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
}

/** The API report of each built entry, by the path of its file from the root. */
export function apiReports(): Map<string, string> {
  const folder = mkdtempSync(join(tmpdir(), "rollcall-api-"));
  const all = packages.flatMap((owner) => owner.entries.map((entry) => ({ owner, entry })));
  const additionalEntryPoints = all.map(({ owner, entry }) => declarationsOf(owner, entry));
  const reports = new Map<string, string>();
  let compilerState: CompilerState | undefined;
  try {
    for (const { owner, entry } of all) {
      const config = configure(owner, entry, folder);
      compilerState ??= CompilerState.create(config, { additionalEntryPoints });
      const { succeeded } = Extractor.invoke(config, {
        compilerState,
        localBuild: true,
        messageCallback(message): void {
          message.handled = message.logLevel !== ExtractorLogLevel.Error;
        },
      });
      if (!succeeded) throw new Error(`API Extractor failed on ${entry.specifier}: see its errors above.`);
      const report = readFileSync(join(folder, "report.api.md"), "utf8");
      reports.set(
        `packages/${owner.id}/api/${entry.stem}.api.md`,
        `# ${entry.specifier}\n\nWritten by \`pnpm api:update\`.\n\n${declarationsIn(report)}`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return reports;
}

/** Without the notes on documentation, so that a report changes only when the API does. */
function declarationsIn(report: string): string {
  return report
    .slice(report.indexOf("```ts"))
    .replace(/^ *\/\/ (@public|\(undocumented\)|\(No @packageDocumentation).*\n/gm, "")
    .replace(/\n{3,}/g, "\n\n");
}
