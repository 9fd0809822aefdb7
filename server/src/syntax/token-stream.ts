import type { Token } from "./lexer";
import type { Grammar, SyntaxProblem } from "./tree";

/** The parser's position in the tokens, and the problems that it has met. */
export class TokenStream {
  private index = 0;
  private readonly end: Token;

  constructor(
    private readonly tokens: readonly Token[],
    length: number,
    readonly grammar: Grammar,
    readonly problems: SyntaxProblem[],
  ) {
    this.end = { kind: "end", text: "", span: { start: length, end: length } };
  }

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? this.end;
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** Whether `key =` or `key +=` comes next. */
  atAssignment(): boolean {
    return this.peek().kind === "word" && ["=", "+="].includes(this.peek(1).kind);
  }

  atStatementEnd(): boolean {
    return ["newline", ";", "end"].includes(this.peek().kind);
  }

  skipStatement(): void {
    while (!this.atStatementEnd()) this.next();
  }

  /** Records a problem with a token, unless the lexer has done so. */
  refuse(token: Token, message: string): void {
    if (token.kind !== "reported") this.problems.push({ span: token.span, message });
  }
}
