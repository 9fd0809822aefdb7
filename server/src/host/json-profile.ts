import {
  findNodeAtLocation,
  parse,
  parseTree,
  printParseErrorCode,
  type JSONPath,
  type ParseError,
} from "jsonc-parser";
import * as v from "valibot";
import { visible } from "../common/words";
import { ProfileError, type Host } from "./host";
import { profileSchema } from "./profile-schema";
import { hostFromProfile } from "./profile-to-host";

const OPTIONS = { allowTrailingComma: true };

/** Reads a JSON profile, in which comments and trailing commas are allowed. */
export function readJsonProfile(text: string): Host {
  const lineAt = (offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;
  const fail = (path: JSONPath, cause: string): never => {
    const tree = parseTree(text, [], OPTIONS);
    // A field that is missing has no line of its own, so its parent's serves.
    const node = tree && (findNodeAtLocation(tree, path) ?? findNodeAtLocation(tree, path.slice(0, -1)));
    const field = path
      .map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`))
      .join("")
      .slice(1);
    throw new ProfileError(
      lineAt(node?.offset ?? 0),
      `${path.length ? visible(field) : "the profile"} ${cause}`,
    );
  };

  const errors: ParseError[] = [];
  const json = parseJson(text, errors);
  if (errors[0]) {
    const cause = printParseErrorCode(errors[0].error)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    throw new ProfileError(lineAt(errors[0].offset), `this is not valid JSON (${cause})`);
  }
  const result = v.safeParse(profileSchema, json);
  return result.success ? hostFromProfile(result.output, fail) : fail(...describeIssues(result.issues));
}

function parseJson(text: string, errors: ParseError[]): unknown {
  try {
    return parse(text, errors, OPTIONS);
  } catch (error) {
    throw error instanceof RangeError ? new ProfileError(1, "the JSON is nested too deeply") : error;
  }
}

type Issue = v.BaseIssue<unknown>;

function describeIssues(issues: readonly [Issue, ...Issue[]], parent: JSONPath = []): [JSONPath, string] {
  // A misspelt field is also a missing one, and the misspelling is the one to point at.
  const issue =
    issues.find(({ path }) => path?.[0]?.key === "version") ??
    issues.find(({ expected }) => expected === "never") ??
    issues[0];
  const path = [...parent, ...(issue.path ?? []).map(({ key }) => key as string | number)];

  // Of a union's alternatives, only the one of the right shape finds fault below the top.
  const isList = Array.isArray(issue.input);
  const [inner, ...more] =
    issue.issues?.filter((sub) => sub.path && isList === (sub.path[0].type === "array")) ?? [];
  if (inner) return describeIssues([inner, ...more], path);

  if (issue.expected === "never") return [path, "is not a field of a host profile"];
  if (issue.input === undefined)
    return [path, path[0] === "version" ? 'is missing: add "version": 1' : "is missing"];
  return [path, issue.message.startsWith("Invalid") ? `must be ${describeExpected(issue)}` : issue.message];
}

function describeExpected({ expected, type }: Issue): string {
  const kinds: Record<string, string> = {
    strict_object: "an object",
    array: "a list",
    string: "a string",
    boolean: "true or false",
  };
  return kinds[type] ?? `one of ${expected}`;
}
