import { build, type BuildOptions } from "esbuild";
import { createHash } from "node:crypto";
import { basename } from "node:path";
import { asComment } from "../server/src/launch/carried";
import { lazyBuiltIns } from "./lazy-built-ins";

const common = {
  bundle: true,
  minify: true,
  metafile: true,
  outdir: "dist",
  logLevel: "warning",
} satisfies BuildOptions;

const forNode = {
  ...common,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  plugins: [lazyBuiltIns],
  // jsonc-parser's UMD build hides its requires from the bundler.
  mainFields: ["module", "main"],
} satisfies BuildOptions;

/** The launchers in server/src/launch, and the bundles that each carries. */
const LAUNCHERS = { xlcheck: ["cli", "server"], server: ["server"] };

/** Writes the programs into dist, and returns the files that went into them. */
export async function buildBundles(): Promise<string[]> {
  const [carried, ...others] = await Promise.all([
    build({
      ...forNode,
      entryPoints: { cli: "server/src/cli/main.ts", server: "server/src/lsp/main.ts" },
      write: false,
    }),
    build({ ...forNode, entryPoints: { extension: "client/src/extension.ts" } }),
    build({
      ...common,
      target: "es2022",
      entryPoints: ["main.tsx", "preview.css"].map((name) => ({
        in: `client/preview/${name}`,
        out: "preview",
      })),
    }),
  ]);
  const comments = new Map(
    carried.outputFiles.map(({ path, text }) => [
      basename(path, ".js"),
      asComment(basename(path, ".js"), text),
    ]),
  );
  const id = createHash("sha256")
    .update([...comments.values()].join(""))
    .digest("hex");
  for (const [launcher, names] of Object.entries(LAUNCHERS)) {
    await build({
      ...forNode,
      entryPoints: [`server/src/launch/${launcher}.ts`],
      define: { BUILD_ID: JSON.stringify(id) },
      footer: { js: names.map((name) => comments.get(name)).join("") },
    });
  }
  return [carried, ...others].flatMap(({ metafile }) => Object.keys(metafile.inputs));
}
