import { acceptCompletion, autocompletion, closeBrackets } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { Annotation, Compartment, EditorState, type Text, Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder as showPlaceholder, tooltips } from "@codemirror/view";
import { Input } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { type CSSProperties, useEffect, useId, useRef } from "react";
import { type Finding, request } from "@/api";
import { told } from "@/locales";
import { styleNonce } from "@/shell/nonce";
import { complete, type Mode, type StName } from "./completion";
import { highlighting, structuredText } from "./language";
import { breakpointGutter, haltedAt, liveValues, type ValueOf } from "./online";
import { theme } from "./theme";

type Mark = Pick<Finding, "message"> & Partial<Pick<Finding, "severity" | "line" | "column">>;

export interface StEditorProps {
  label: string;
  hideLabel?: boolean;
  description?: string;
  placeholder?: string;
  value: string;
  onChange?: (text: string) => void;
  readOnly?: boolean;
  /** One condition or value. It wraps, and has no line numbers. */
  singleLine?: boolean;
  /** By default an expression if `singleLine`, else statements. */
  mode?: Mode;
  names?: StName[];
  /** Offer the controller's system functions too. */
  system?: boolean;
  /** Those of this text. Without them the editor has the server check the text as it is typed. */
  findings?: Mark[];
  /** The type that an expression must have in that check. */
  expected?: string;
  liveValue?: ValueOf;
  breakpoints?: number[];
  onBreakpoint?: (line: number) => void;
  haltedLine?: number;
  /** Each new object moves the cursor there. */
  reveal?: { line?: number | null; column?: number | null } | null;
  minLines?: number;
  maxHeight?: string;
}

const fromOutside = Annotation.define<boolean>();
const changing = new Compartment();
const LISTED = 3;

function positionOf(doc: Text, line?: number | null, column?: number | null): number {
  const row = doc.line(Math.min(Math.max(line ?? 1, 1), doc.lines));
  return Math.min(row.from + (column ?? 1) - 1, row.to);
}

function diagnostic(state: EditorState, { line, column, message, severity = "error" }: Mark): Diagnostic {
  if (!line) return { from: 0, to: state.doc.line(1).to, message, severity };
  const from = positionOf(state.doc, line, column);
  const word = state.sliceDoc(from, from + 200).match(/^[\p{L}\d_.#]+|^./u)?.[0] ?? "";
  return { from, to: from + word.length, message, severity };
}

function useServerCheck({ value, names, expected, findings, readOnly }: StEditorProps, mode: Mode) {
  const [text] = useDebouncedValue(value, 350);
  const body = { text, mode, expected, names: names?.map(({ name, type }) => ({ name, type })) };
  const { data } = useQuery({
    queryKey: ["st-check", body],
    queryFn: ({ signal }) => request<{ findings: Finding[] }>("POST", "/api/v1/st/check/", { body, signal }),
    enabled: !findings && !readOnly && text.trim() !== "",
    gcTime: 10_000,
  });
  return data?.findings;
}

export default function StEditor(props: StEditorProps) {
  const { label, value, singleLine, liveValue, breakpoints, haltedLine, reveal, placeholder } = props;
  const mode = props.mode ?? (singleLine ? "expression" : "statements");
  const readOnly = props.readOnly || !props.onChange;
  const debugging = props.onBreakpoint !== undefined;
  const id = useId();
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const latest = useRef(props);
  latest.current = props;
  const checked = useServerCheck({ ...props, readOnly }, mode);
  const marks: Mark[] = (props.findings ?? checked ?? []).map((mark) => ({
    ...mark,
    message: told(mark.message),
  }));
  const marksKey = JSON.stringify(marks);

  useEffect(() => {
    const editor = new EditorView({
      parent: parent.current ?? undefined,
      doc: latest.current.value,
      extensions: [
        EditorView.cspNonce.of(styleNonce),
        [theme, structuredText, highlighting, history(), bracketMatching(), closeBrackets(), indentOnInput()],
        changing.of([]),
        singleLine ? [] : lineNumbers(),
        // Bodies stand in narrow panes, where scrolling sideways would hide half of a condition.
        mode === "source" ? [] : EditorView.lineWrapping,
        tooltips({ position: "fixed" }),
        autocompletion({
          icons: false,
          override: [(at) => complete(at, latest.current.names ?? [], mode, latest.current.system ?? false)],
        }),
        // Tab only takes a suggestion, so that the keyboard can always leave the editor.
        keymap.of([
          { key: "Tab", run: acceptCompletion },
          { key: "Enter", run: () => singleLine ?? false },
        ]),
        keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
        EditorView.updateListener.of((update) => {
          if (update.docChanged && !update.transactions.some((each) => each.annotation(fromOutside))) {
            latest.current.onChange?.(update.state.doc.toString());
          }
        }),
      ],
    });
    view.current = editor;
    return () => editor.destroy();
  }, [singleLine, mode]);

  useEffect(() => {
    const editor = view.current;
    if (!editor || editor.state.doc.eq(editor.state.toText(value))) return;
    editor.dispatch({
      changes: { from: 0, to: editor.state.doc.length, insert: value },
      annotations: [fromOutside.of(true), Transaction.addToHistory.of(false)],
    });
  }, [value]);

  const invalid = marks.some((mark) => (mark.severity ?? "error") === "error");
  useEffect(() => {
    const attributes = { "aria-label": label, "aria-invalid": `${invalid}`, id, tabindex: "0" };
    view.current?.dispatch({
      effects: changing.reconfigure([
        EditorState.readOnly.of(readOnly),
        EditorView.contentAttributes.of(attributes),
        placeholder ? showPlaceholder(placeholder) : [],
        liveValue ? liveValues(liveValue) : [],
        debugging ? breakpointGutter(breakpoints ?? [], (line) => latest.current.onBreakpoint?.(line)) : [],
        haltedLine ? haltedAt(haltedLine) : [],
      ]),
    });
  }, [
    id,
    label,
    invalid,
    readOnly,
    placeholder,
    liveValue,
    debugging,
    breakpoints,
    haltedLine,
    mode,
    singleLine,
  ]);

  useEffect(() => {
    const editor = view.current;
    const found: Mark[] = JSON.parse(marksKey);
    editor?.dispatch(
      setDiagnostics(
        editor.state,
        found.map((mark) => diagnostic(editor.state, mark)),
      ),
    );
  }, [marksKey]);

  useEffect(() => {
    const editor = view.current;
    if (!editor || !reveal?.line) return;
    const anchor = positionOf(editor.state.doc, reveal.line, reveal.column);
    editor.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    editor.focus();
  }, [reveal]);

  const size = {
    "--st-min-height": `calc(${props.minLines ?? (singleLine ? 1 : 4)} * 1.55em + 8px)`,
    "--st-max-height": props.maxHeight ?? "70vh",
  } as CSSProperties;
  return (
    <Input.Wrapper
      label={props.hideLabel ? undefined : label}
      labelElement="div"
      labelProps={{ onClick: () => view.current?.focus() }}
      description={props.description}
      miw={0}
    >
      <div ref={parent} style={{ ...size, marginTop: props.description ? 4 : 0 }} />
      <div aria-live="polite">
        {marks.slice(0, LISTED).map(({ line, column, message, severity }) => (
          <Input.Error
            key={`${line} ${column} ${message}`}
            mt={4}
            c={`var(--pl-${(severity ?? "error") === "error" ? "error" : "warning"})`}
          >
            {line && !singleLine ? t("Line {{line}}: {{message}}", { line, message }) : message}
          </Input.Error>
        ))}
      </div>
    </Input.Wrapper>
  );
}
