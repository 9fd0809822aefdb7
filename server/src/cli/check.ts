import { TextDocument, type Range } from "vscode-languageserver-textdocument";
import { analyse, type Analysis } from "../analyse";
import { counted, visible } from "../common/words";
import type { Severity } from "../rules/rule";
import { rangeOf } from "../workspace/ranges";
import { fixFile } from "./fix";
import { EXIT, finish, readInputs, type Options } from "./inputs";

interface FileReport {
  readonly path: string;
  readonly diagnostics: readonly { rule: string; severity: Severity; message: string; range: Range }[];
  /** With --fix: the rule of each fix that was applied. */
  readonly fixed?: readonly string[];
}

export function check(paths: string[], options: Options): number {
  const { inputs, problems } = readInputs(paths, options);
  const files = inputs.map((given) => {
    const { input, fixed } =
      options.fix && given.isConfigured ? fixFile(given, problems) : { input: given, fixed: undefined };
    return { ...reportOn(input.path, analyse(input)), fixed };
  });
  const withoutHost = inputs.filter(({ host }) => !host).length;
  const output = options.format === "json" ? JSON.stringify({ files }) : asText(files, withoutHost);
  const hasErrors = files.some(({ diagnostics }) => diagnostics.some(({ severity }) => severity === "error"));
  return finish(output, hasErrors ? EXIT.refused : EXIT.fine, problems);
}

function reportOn(path: string, { text, diagnostics }: Analysis): FileReport {
  const document = TextDocument.create(path, "xen-xl", 0, text);
  return {
    path,
    diagnostics: diagnostics.map(({ rule, severity, message, span }) => ({
      rule,
      severity,
      message,
      range: rangeOf(document, span),
    })),
  };
}

function asText(files: readonly FileReport[], withoutHost: number): string {
  if (files.length === 0) return "";
  const lines = files.flatMap(({ path, diagnostics }) =>
    diagnostics.map(
      ({ rule, severity, message, range: { start } }) =>
        `${visible(path)}:${start.line + 1}:${start.character + 1}: ${severity}: ${message} [${rule}]`,
    ),
  );
  const tally = (wanted: Severity): string =>
    counted(
      files.flatMap((file) => file.diagnostics).filter(({ severity }) => severity === wanted).length,
      wanted,
    );
  const caveat =
    withoutHost > 0
      ? ` Placement was not checked for ${counted(withoutHost, "file")} with no host profile (see --host).`
      : "";
  const mended = files.flatMap(({ path, fixed }) =>
    fixed?.length ? [`${visible(path)}: fixed ${[...new Set(fixed)].join(", ")}`] : [],
  );
  return [
    ...mended,
    ...lines,
    `${counted(files.length, "file")} checked: ${tally("error")}, ${tally("warning")}.${caveat}`,
  ].join("\n");
}
