import { build, type BuildOptions } from "esbuild";
import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync } from "node:zlib";
import { PACKED_MARK } from "../server/src/launch/bundle-code";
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

/** The launchers in server/src/launch load these. */
const LOADED = { "cli.bundle": "server/src/cli/main.ts", "server.bundle": "server/src/lsp/main.ts" };

/** Writes the programs into dist, and returns the files that went into them. */
export async function buildBundles(): Promise<string[]> {
  const results = await Promise.all([
    build({ ...forNode, entryPoints: { ...LOADED, extension: "client/src/extension.ts" } }),
    build({
      ...common,
      target: "es2022",
      entryPoints: ["main.tsx", "preview.css"].map((name) => ({
        in: `client/preview/${name}`,
        out: "preview",
      })),
    }),
  ]);
  const bundles: Record<string, string> = {};
  for (const name of Object.keys(LOADED).map((stem) => `${stem}.js`)) {
    const path = `dist/${name}`;
    // esbuild escapes other characters everywhere but in regular expressions.
    const ascii = readFileSync(path, "utf8").replace(
      /[\u0080-\uffff]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    writeFileSync(path, ascii);
    bundles[name] = ascii;
  }
  const all = JSON.stringify(bundles);
  await build({
    ...forNode,
    entryPoints: ["server/src/launch/xlcheck.ts", "server/src/launch/server.ts"],
    define: { BUILD_ID: JSON.stringify(createHash("sha256").update(all).digest("hex")) },
  });
  appendFileSync("dist/xlcheck.js", `${PACKED_MARK}${brotliCompressSync(all).toString("base64")}\n`);
  return results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
}
