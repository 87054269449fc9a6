// Fixes the places where asc's parser groups an expression differently from JavaScript.
// No upstream report of these was found.
import * as as from "assemblyscript";

const { Precedence, Token } = as;

/** These are postfix operators only on the line of their operand (ECMAScript, "Automatic Semicolon Insertion"). */
const SAME_LINE_POSTFIX = [Token.Plus_Plus, Token.Minus_Minus, Token.Exclamation];

/**
 * asc peeks at the next token to decide whether an expression continues, and ignores line breaks
 * there. This makes `++`, `--` and `!` at the start of a line look like `~`, which can only begin an
 * expression. Reading the token still gives the real one.
 */
function endExpressionsAtLineBreaks(tokenizer: as.Tokenizer): void {
  const peek = as.Tokenizer.prototype.peek.bind(tokenizer);
  tokenizer.peek = (...args) => {
    const token = peek(...args);
    const { source, pos, nextTokenPos } = tokenizer;
    const startsStatement =
      SAME_LINE_POSTFIX.includes(token) && source.text.slice(pos, nextTokenPos).includes("\n");
    return startsStatement ? Token.Tilde : token;
  };
}

export class FixedParser extends as.Parser {
  override parseTopLevelStatement(
    ...args: Parameters<as.Parser["parseTopLevelStatement"]>
  ): as.Statement | null {
    endExpressionsAtLineBreaks(args[0]);
    return super.parseTopLevelStatement(...args);
  }

  /** asc parses `c ? a : b, d` as `c ? a : (b, d)`, so the commas are parsed here. */
  override parseExpression(
    tokenizer: as.Tokenizer,
    precedence: as.Precedence = Precedence.Comma,
  ): as.Expression | null {
    if (precedence !== Precedence.Comma) return super.parseExpression(tokenizer, precedence);
    const parts: as.Expression[] = [];
    do {
      const part = super.parseExpression(tokenizer, Precedence.Comma + 1);
      if (!part) return null;
      parts.push(part);
    } while (tokenizer.peek() === Token.Comma && tokenizer.skip(Token.Comma));
    const [first] = parts as [as.Expression];
    if (parts.length === 1) return first;
    return as.Node.createCommaExpression(parts, tokenizer.range(first.range.start, tokenizer.pos));
  }
}
