/** Highlighting and indenting. The server's compiler alone decides what is valid. */
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const words = (text: string) => new Set(text.trim().split(/\s+/));

export const OPERATORS = words("AND OR XOR NOT MOD");
export const STATEMENT_WORDS = words(`IF THEN ELSIF ELSE END_IF CASE OF END_CASE FOR TO BY DO END_FOR WHILE
  END_WHILE REPEAT UNTIL END_REPEAT EXIT CONTINUE RETURN`);
export const DECLARATION_WORDS = words(`PROGRAM END_PROGRAM FUNCTION END_FUNCTION FUNCTION_BLOCK
  END_FUNCTION_BLOCK METHOD END_METHOD ACTION END_ACTION TYPE END_TYPE STRUCT END_STRUCT ARRAY VAR VAR_INPUT
  VAR_OUTPUT VAR_IN_OUT VAR_TEMP VAR_GLOBAL VAR_EXTERNAL END_VAR CONSTANT RETAIN AT EXTENDS CONFIGURATION
  END_CONFIGURATION`);
export const TYPES = words(`BOOL SINT INT DINT LINT USINT UINT UDINT ULINT BYTE WORD DWORD LWORD REAL LREAL
  TIME DATE TOD DT STRING WSTRING`);

const OPENS = /^(IF|CASE|FOR|WHILE|REPEAT|STRUCT|TYPE|VAR(_(INPUT|OUTPUT|IN_OUT|TEMP|GLOBAL|EXTERNAL))?)$/;
const CLOSES = /^END_(IF|CASE|FOR|WHILE|REPEAT|STRUCT|TYPE|VAR)$/;
const OUTDENTS = /^\s*(END_(IF|CASE|FOR|WHILE|REPEAT|STRUCT|TYPE|VAR)|ELSE|ELSIF|UNTIL)\b/i;

/** A name with its members and constant indexes, as live values and completion know it. */
export const PATH =
  /(?:[\p{L}_][\p{L}\d_]*|`[^`\n]+`|%[A-Z]+[\d.]+)(?:\.[\p{L}_][\p{L}\d_]*|\[[-\d, ]+\])*/giu;

interface State {
  comments: number;
  closer: string;
  depth: number;
}

function comment(stream: StringStream, state: State): string {
  while (state.comments > 0 && !stream.eol()) {
    if (stream.match(state.closer)) state.comments--;
    else if (state.closer !== "}" && stream.match(state.closer === "*)" ? "(*" : "/*")) state.comments++;
    else stream.next();
  }
  return "comment";
}

function word(text: string, stream: StringStream, state: State): string {
  if (OPENS.test(text)) state.depth++;
  if (CLOSES.test(text)) state.depth = Math.max(0, state.depth - 1);
  if (text === "TRUE" || text === "FALSE") return "number";
  if (OPERATORS.has(text) || STATEMENT_WORDS.has(text) || DECLARATION_WORDS.has(text)) return "keyword";
  if (TYPES.has(text)) return "typeName";
  return stream.peek() === "(" ? "labelName" : "variableName";
}

export const structuredText = StreamLanguage.define<State>({
  name: "st",
  startState: () => ({ comments: 0, closer: "", depth: 0 }),
  token(stream, state) {
    if (state.comments > 0) return comment(stream, state);
    if (stream.eatSpace()) return null;
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^(\(\*|\/\*|\{)/)) {
      state.comments = 1;
      state.closer = { "(*": "*)", "/*": "*/" }[stream.current()] ?? "}";
      return comment(stream, state);
    }
    if (stream.match(/^('([^'$]|\$.)*'?|"([^"$]|\$.)*"?)/)) return "string";
    if (stream.match(/^(DT|TOD|D|DATE\w*|TIME_OF_DAY)#\d+([-:.]\d+)*/i)) return "number";
    if (stream.match(/^(\w+#[-+]?[\w#]+(\.\d\w*)?|\d[\d_]*(\.\d+)?(e[-+]?\d+)?)/i)) return "number";
    if (stream.match(/^(`[^`]*`?|%[A-Z]+[\d.]*)/i)) return "variableName";
    if (stream.match(/^\.[\p{L}_][\p{L}\d_]*/u)) return "propertyName";
    if (stream.match(/^[\p{L}_][\p{L}\d_]*/u)) return word(stream.current().toUpperCase(), stream, state);
    stream.next();
    return null;
  },
  indent: (state, after, context) => Math.max(0, state.depth - Number(OUTDENTS.test(after))) * context.unit,
  languageData: {
    commentTokens: { line: "//", block: { open: "(*", close: "*)" } },
    indentOnInput: /^\s*(END_\w+|ELSE|ELSIF|UNTIL)$/i,
  },
});

export const highlighting = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, color: "var(--pl-accent)", fontWeight: "600" },
    { tag: tags.typeName, color: "var(--pl-accent)" },
    { tag: tags.labelName, fontWeight: "600" },
    { tag: tags.number, color: "var(--pl-good)" },
    { tag: tags.string, color: "var(--pl-paused)" },
    { tag: tags.comment, color: "var(--pl-muted)", fontStyle: "italic" },
  ]),
);
