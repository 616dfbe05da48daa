import { join } from "node:path";
import { Application } from "typedoc";
import { entries, root } from "../workspace.js";

/** Writes the TypeDoc reference of every public entry to the directory. Throws if TypeDoc has an error. */
export async function buildReference(directory: string): Promise<void> {
  const app = await Application.bootstrap({
    name: "rollcall",
    tsconfig: join(root, "tsconfig.json"),
    entryPoints: entries.map((entry) => entry.source),
    readme: "none",
    disableSources: true,
    excludeExternals: true,
    // `pnpm typecheck` does that.
    skipErrorChecking: true,
    logLevel: "Warn",
  });
  // TypeDoc would name each module for its folder.
  app.converter.on("createDeclaration", (context, reflection) => {
    const file = context.getSymbolFromReflection(reflection)?.valueDeclaration;
    const entry = entries.find(
      ({ source }) => file !== undefined && "fileName" in file && file.fileName === source,
    );
    if (entry !== undefined) reflection.name = entry.specifier;
  });
  const project = await app.convert();
  if (project !== undefined) await app.generateDocs(project, directory);
  if (project === undefined || app.logger.hasErrors())
    throw new Error("TypeDoc failed: see its errors above.");
}
