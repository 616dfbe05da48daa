import { format } from "node:util";
import { build } from "esbuild";
import { type Browser, chromium } from "playwright-core";
import { checkClaims, instrument } from "../docs/claims.js";

export function launch(executablePath: string): Promise<Browser> {
  return chromium.launch({ executablePath, args: ["--disable-background-networking", "--disable-quic"] });
}

/** Bundles the example with the packages installed in `directory`, runs it in a page and checks its claims. */
export async function runInBrowser(browser: Browser, example: string, directory: string): Promise<void> {
  const { code, claims } = instrument(example);
  const { outputFiles } = await build({
    stdin: { contents: code, loader: "ts", resolveDir: directory },
    bundle: true,
    platform: "browser",
    format: "esm",
    write: false,
    logLevel: "silent",
  });
  const page = await browser.newPage();
  try {
    const logged = await page.evaluate<unknown[][]>(`(async () => {
      const logged = [];
      console.log = (...values) => logged.push(values);
      const bundle = new Blob([${JSON.stringify(outputFiles[0]?.text)}], { type: "text/javascript" });
      await import(URL.createObjectURL(bundle));
      await new Promise((resolve) => setTimeout(resolve));
      return logged;
    })()`);
    checkClaims(claims, logged.map((values) => `${format(...values)}\n`).join(""));
  } finally {
    await page.close();
  }
}
