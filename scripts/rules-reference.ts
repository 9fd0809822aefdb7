import { RULES } from "../server/src/rules";

const INTRODUCTION = `<!-- Written by npm run docs from server/src/rules. Edit those files. -->

# Rules

An **error** means that xl refuses the config. A **warning** means that it accepts it and does something that
you probably did not mean. A rule's id never changes.

In an editor, a host profile or setting that cannot be used is one more warning, with the id \`host-profile\`.
`;

export function rulesReference(): string {
  const sections = RULES.map(
    ({ id, severities, explanation }) => `## ${id}\n\n_${severities.join(", ")}_\n\n${explanation}\n`,
  );
  return [INTRODUCTION, ...sections].join("\n");
}
