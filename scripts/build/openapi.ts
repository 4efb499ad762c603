import { createRequire } from "node:module";
import { compileFunction } from "node:vm";
import { build, type Plugin } from "esbuild";
import { type Bundle, inputsOf, ROOT } from "./refresh.ts";

/** The routes import built texts, this document among them. Describing the routes needs none. */
const emptyTexts: Plugin = {
  name: "empty-texts",
  setup(bundler) {
    bundler.onResolve({ filter: /\.txt$/ }, () => ({ path: "text", namespace: "empty" }));
    bundler.onLoad({ filter: /^/, namespace: "empty" }, () => ({ contents: "", loader: "text" }));
  },
};

/** Making the document takes seven times the CPU time that the free plan gives a request, so it is made here. */
export async function bundleOpenApi(): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ["src/api/openapi.ts"],
    bundle: true,
    format: "cjs",
    platform: "node",
    plugins: [emptyTexts],
    metafile: true,
    write: false,
    logLevel: "silent",
  });
  const module = { exports: { openApiDocument: undefined } };
  const program = compileFunction(outputFiles[0]?.text ?? "", ["module", "require"], { filename: "openapi.cjs" });
  program(module, createRequire(import.meta.url));
  const outputs = new Map([["openapi.json.txt", JSON.stringify(module.exports.openApiDocument)]]);
  return { inputs: inputsOf(metafile), outputs };
}
