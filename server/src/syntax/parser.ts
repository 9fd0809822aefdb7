import { quote } from "../common/words";
import { lex } from "./lexer";
import { TokenStream } from "./token-stream";
import { spanFrom, type Assignment, type Grammar, type SyntaxTree, type Value } from "./tree";
import { parseValue } from "./values";

const KEY = /^[a-z][a-z\d._]*$/;

/** Parses any text. A broken statement yields one problem and costs that statement alone. */
export function parse(source: string, grammar: Grammar): SyntaxTree {
  const { tokens, comments, problems, carriageReturns } = lex(source, grammar);
  const stream = new TokenStream(tokens, source.length, grammar, problems);
  const assignments: Assignment[] = [];
  const kinds = new Map<string, Value["kind"]>();

  while (stream.peek().kind !== "end") {
    if (stream.atStatementEnd()) {
      stream.next();
      continue;
    }
    const assignment = stream.atAssignment() ? parseAssignment(stream) : parseStrayStatement(stream);
    if (!assignment) continue;
    const { key, operator, value, span } = assignment;
    if (value && operator === "+=" && (kinds.get(key) ?? value.kind) !== value.kind) {
      problems.push({
        span,
        message: `xl refuses += between a list and a single value. Use the same form as the earlier ${key}.`,
      });
      assignments.push({ ...assignment, value: undefined });
    } else {
      if (value) kinds.set(key, value.kind);
      assignments.push(assignment);
    }
  }
  return {
    assignments,
    comments,
    carriageReturns,
    problems: problems.sort((a, b) => a.span.start - b.span.start),
  };
}

function parseAssignment(stream: TokenStream): Assignment {
  const key = stream.next();
  const operator = stream.next();
  const keyIsValid = KEY.test(key.text);
  if (!keyIsValid) {
    stream.refuse(
      key,
      `xl refuses the key ${quote(key.text)}. Use lower-case letters, digits and _, starting with a letter.`,
    );
  }
  if (operator.kind === "+=" && !stream.grammar.allowsAppend) {
    stream.refuse(operator, "This release of xl refuses +=. Write the whole value in one assignment.");
  }

  let value: Value | undefined;
  if (stream.atStatementEnd())
    stream.refuse(operator, "xl refuses a key with no value. Write one on this line.");
  else value = parseValue(stream);

  if (stream.atAssignment()) {
    if (value)
      stream.refuse(
        stream.peek(),
        "xl refuses two settings with nothing between them. Start a new line here.",
      );
  } else if (!stream.atStatementEnd()) {
    const extra = stream.peek();
    if (value) stream.refuse(extra, `xl refuses ${quote(extra.text)} after a value. End the line here.`);
    value = undefined;
    stream.skipStatement();
  }
  return {
    key: key.text.toLowerCase(),
    operator: operator.kind === "+=" ? "+=" : "=",
    value: keyIsValid ? value : undefined,
    span: spanFrom(key.span, (value ?? operator).span),
  };
}

/** A line with no `=`. If it starts like a key, that key counts as half typed. */
function parseStrayStatement(stream: TokenStream): Assignment | undefined {
  const first = stream.next();
  stream.skipStatement();
  stream.refuse(first, `xl refuses ${quote(first.text)} here. Write key = value, or start a comment with #.`);
  const key = first.kind === "word" ? /^\w+/.exec(first.text)?.[0] : undefined;
  return key ? { key: key.toLowerCase(), operator: "=", value: undefined, span: first.span } : undefined;
}
