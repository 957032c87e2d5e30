import { EditorView } from "@codemirror/view";

export const theme = EditorView.theme({
  "&": {
    background: "var(--pl-surface)",
    color: "var(--pl-text)",
    border: "1px solid var(--pl-border-strong)",
    borderRadius: "var(--mantine-radius-default)",
    fontSize: "var(--mantine-font-size-sm)",
    maxHeight: "var(--st-max-height)",
  },
  "&.cm-focused": { outline: "1px solid var(--pl-accent)", borderColor: "var(--pl-accent)" },
  ".cm-scroller": {
    fontFamily: "var(--mantine-font-family-monospace)",
    lineHeight: "1.55",
    borderRadius: "inherit",
  },
  ".cm-content": { caretColor: "var(--pl-text)", minHeight: "var(--st-min-height)" },
  ".cm-line": { padding: "0 8px" },
  ".cm-placeholder": { color: "var(--pl-muted)", fontStyle: "italic" },
  ".cm-gutters": {
    background: "var(--pl-sunken)",
    color: "var(--pl-muted)",
    borderColor: "var(--pl-border)",
  },
  ".cm-breakpoints .cm-gutterElement": { width: "18px", textAlign: "center", cursor: "pointer" },
  ".cm-breakpoints": { color: "var(--pl-paused)" },
  ".cm-halted": { background: "var(--pl-paused-soft)", boxShadow: "inset 3px 0 var(--pl-paused)" },
  "&.cm-focused .cm-matchingBracket": { background: "var(--pl-accent-soft)" },
  ".cm-lintRange-error": { background: "none", textDecoration: "underline wavy var(--pl-error)" },
  ".cm-lintRange-warning": { background: "none", textDecoration: "underline wavy var(--pl-warning)" },
  ".cm-value": {
    margin: "0 2px 0 4px",
    padding: "0 4px",
    border: "1px solid var(--pl-border-strong)",
    borderRadius: "3px",
    fontSize: "0.85em",
    whiteSpace: "nowrap",
    color: "var(--tone)",
    background: "var(--tone-soft)",
  },
  ".cm-tooltip": {
    zIndex: "1000",
    background: "var(--pl-surface)",
    color: "var(--pl-text)",
    border: "1px solid var(--pl-border-strong)",
    borderRadius: "var(--mantine-radius-default)",
  },
  ".cm-tooltip-autocomplete ul li[aria-selected]": {
    background: "var(--pl-accent-soft)",
    color: "var(--pl-text)",
  },
  ".cm-completionDetail": { color: "var(--pl-muted)", fontStyle: "normal", marginLeft: "1em" },
});
