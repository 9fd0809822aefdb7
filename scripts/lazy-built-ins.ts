import type { Plugin } from "esbuild";

/** commander and vscode-languageserver load these at the start for features that xlcheck does not use. */
export const lazyBuiltIns: Plugin = {
  name: "lazy-built-ins",
  setup(build) {
    build.onResolve({ filter: /^(node:)?(child_process|crypto)$/ }, ({ path, importer, kind, namespace }) =>
      namespace === "file" && kind === "require-call" && importer.includes("node_modules")
        ? { path, namespace: "lazy" }
        : undefined,
    );
    build.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: `module.exports = new Proxy({}, { get: (_, name) => name === "__esModule" || require("${path}")[name] });`,
    }));
  },
};
