#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { description, version } from "../../../package.json";
import { parseRelease, RELEASE_HINT, type Release } from "../xen/release";
import { check } from "./check";
import { explain } from "./explain";
import type { HostOptions } from "./host";
import { EXIT, type Options } from "./inputs";
import { place } from "./place";

const program = new Command("xlcheck")
  .description(description)
  .version(version)
  .showHelpAfterError("Run xlcheck --help for the commands and options.")
  .addHelpText(
    "after",
    "\nExit status: 0, or 1 if xl would refuse a config, or 2 for a wrong call or unreadable input.",
  )
  .exitOverride();

function addAnalysis(
  name: string,
  summary: string,
  run: (files: string[], options: Options) => number,
): Command {
  return program
    .command(name)
    .description(summary)
    .argument("<FILE...>", "guest configs")
    .option(
      "--host <FILE>",
      "host profile: output of xl info -n, or JSON (default: the config's own, or the nearest xl-host.json or xl-host.txt)",
    )
    .option("--xen <X.Y>", "Xen release (default: the profile's, or the newest)", readRelease)
    .addOption(new Option("--format <FORMAT>", "output format").choices(["text", "json"]).default("text"))
    .action((files: string[], options: Options) => void (process.exitCode = run(files, options)));
}

function readRelease(text: string): Release {
  const release = parseRelease(text);
  if (!release) throw new InvalidArgumentError(`Give ${RELEASE_HINT}.`);
  return release;
}

function readSeconds(text: string): number {
  if (!(Number(text) > 0 && Number(text) <= 3600))
    throw new InvalidArgumentError("Give a number of seconds up to 3600.");
  return Number(text);
}

addAnalysis("check", "report what xl would refuse, or do other than was meant", check).option(
  "--fix",
  "apply the fixes that cannot change what was meant, in place",
);
addAnalysis("place", "predict each guest's NUMA placement, starting them in the order given", place);

const host = program.command("host").description("get a host profile");
const saving = (command: Command): Command =>
  command
    .option("-o, --output <FILE>", "save it here instead of printing it")
    .option("--force", "replace that file if it exists");
host
  .command("script")
  .description("print a read-only sh script that prints a profile on a dom0")
  .action(async () => void (process.exitCode = (await import("./host.js")).hostScript()));
saving(host.command("capture"))
  .description("run that script, here or over ssh; an output file named *.json gets JSON")
  .option("--ssh <TARGET>", "[USER@]HOST, as you would give it to ssh")
  .option("--timeout <SECONDS>", "give up after this long (default: 30)", readSeconds)
  .action(
    async (options: HostOptions) =>
      void (process.exitCode = await (await import("./host.js")).hostCapture(options)),
  );
saving(host.command("import"))
  .description("turn a capture into a JSON profile")
  .argument("[FILE]", "a capture (default: standard input)")
  .action(
    async (path: string | undefined, options: HostOptions) =>
      void (process.exitCode = await (await import("./host.js")).hostImport(path, options)),
  );

program
  .command("explain")
  .description("show what a rule means, with examples")
  .argument("[RULE]", "a rule's id (default: list them)")
  .action((id: string | undefined) => void (process.exitCode = explain(id)));
program
  .command("lsp")
  .description("run the language server for any editor")
  .option("--stdio", "talk over standard input and output (the default)")
  .addOption(new Option("--clientProcessId <PID>").hideHelp())
  .action(async () => (await import("../lsp/stdio.js")).serveOnStdio());

// A reader such as `head` may close the pipe before everything is written.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? process.exitCode : EXIT.unusable),
);

program.parseAsync().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) console.error("xlcheck failed:", error);
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.fine : EXIT.unusable;
});
