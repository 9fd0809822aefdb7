import { quote } from "../common/words";
import type { Token } from "./lexer";
import type { TokenStream } from "./token-stream";
import { insertion, spanFrom, type Text, type Value } from "./tree";

const NUMBER = /^\d[\da-fx]*$/;

/** Reads the value after `=`. Undefined if it is broken, in which case the problem is on record. */
export function parseValue(stream: TokenStream): Value | undefined {
  if (stream.peek().kind === "[") return parseList(stream);
  const token = stream.next();
  const text = asText(token);
  if (!text) stream.refuse(token, describeBadValue(token.text));
  return text;
}

/** Keeps its own stack of open lists, so that no depth of nesting can overflow the real one. */
function parseList(stream: TokenStream): Value | undefined {
  const outermost = stream.next();
  const parents: { opening: Token; items: Value[] }[] = [];
  let list = { opening: outermost, items: [] as Value[] };
  let itemBefore: Value | undefined;
  let broken = false;
  const breakAt = (token: Token, message: string): void => {
    if (!broken) stream.refuse(token, message);
    broken = true;
  };

  for (;;) {
    if (stream.peek().kind === "end" || stream.atAssignment()) {
      breakAt(list.opening, "xl refuses a list that is never closed. Add ] after its last item.");
      return undefined;
    }
    const token = stream.next();
    if (token.kind === "newline") continue;
    if (token.kind === "]") {
      itemBefore = { kind: "list", items: list.items, span: spanFrom(list.opening.span, token.span) };
      const parent = parents.pop();
      if (!parent) return broken ? undefined : itemBefore;
      parent.items.push(itemBefore);
      list = parent;
    } else if (token.kind === ",") {
      if (!itemBefore) breakAt(token, "xl refuses a comma with no item before it. Remove it.");
      itemBefore = undefined;
    } else {
      const text = asText(token);
      if (!text && token.kind !== "[") breakAt(token, describeBadValue(token.text));
      if (itemBefore && !broken) {
        stream.problems.push({
          span: token.span,
          message: "xl refuses list items with no comma between them. Add one before this item.",
          fix: insertion("Add the comma", itemBefore.span.end, ","),
        });
      }
      itemBefore = text;
      if (text) list.items.push(text);
      if (token.kind === "[") {
        if (!stream.grammar.allowsNestedLists)
          breakAt(token, "This release of xl refuses a list inside a list.");
        parents.push(list);
        list = { opening: token, items: [] };
      }
    }
  }
}

function asText(token: Token): Text | undefined {
  if (token.kind === "string") return token.value;
  if (token.kind !== "word" || !NUMBER.test(token.text)) return undefined;
  return { kind: "text", text: token.text, span: token.span, runs: [{ index: 0, offset: token.span.start }] };
}

function describeBadValue(word: string): string {
  if (/^(true|false)$/i.test(word)) return `xl refuses ${word}. Write ${/^t/i.test(word) ? 1 : 0}.`;
  if (/^[\d.]+[kmgt]i?b?$/i.test(word)) {
    return `xl refuses a number with a unit, such as ${quote(word)}. Write a plain number; memory is in MiB.`;
  }
  if (/^[=\],;]|^\+=/.test(word))
    return `xl refuses ${quote(word)} here. Write a number, a quoted string or a list.`;
  return `xl refuses ${quote(word)}: without quotes, a value can only be a whole number. Put text in quotes.`;
}
