import { readdirSync, readFileSync, writeFileSync } from "node:fs";

/** Collects the licences of the packages that the given source files belong to, as those licences require of a bundle. */
export function writeNotices(target: string, bundledFiles: readonly string[]): void {
  const folders = new Set(
    bundledFiles.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const licence = readdirSync(folder).find((name) => /^licen[sc]e/i.test(name));
    if (!licence) throw new Error(`${folder} is bundled, but has no licence file.`);
    return `${folder.replace(/^.*node_modules\//, "")}\n\n${readFileSync(`${folder}/${licence}`, "utf8").trim()}\n`;
  });
  writeFileSync(target, notices.join(`\n${"-".repeat(78)}\n\n`));
}
