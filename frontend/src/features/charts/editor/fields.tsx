import { Anchor, Select, Textarea } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Link } from "react-router";
import { useAll } from "@/api";
import { StEditor, type StEditorProps } from "@/st";
import { Findings, TextField } from "@/ui";
import { isName } from "../model/texts";
import { type Editing, partOf } from "./context";

type CodeProps = Omit<StEditorProps, "onChange"> & {
  editing: Editing;
  element: string;
  part?: string;
  onChange: (text: string) => void;
};

/** One piece of Structured Text, with its own findings. */
export function Code({ editing, element, part = "", ...editor }: CodeProps) {
  const { findings, names, readOnly, place } = editing;
  const own = findings.filter((each) => each.element === element && each.line && partOf(each.where) === part);
  const here = place?.element === element && (place.part ?? "") === part && place.line;
  return (
    <StEditor names={names} readOnly={readOnly} findings={own} reveal={here ? place : null} {...editor} />
  );
}

/** The findings of an element that no text shows. */
export function OtherFindings({ editing, element }: { editing: Editing; element: string }) {
  const found = editing.findings.filter(
    (each) => each.element === element && (!each.line || partOf(each.where) === "duration"),
  );
  return found.length > 0 && <Findings findings={found} />;
}

interface NameProps {
  name: string;
  taken: string[];
  readOnly: boolean;
  onRename: (name: string) => void;
}

/** Takes a new name only once it is complete, since everything that uses the old one follows. */
export function NameField({ name, taken, readOnly, onRename }: NameProps) {
  const [typed, setTyped] = useState<string | null>(null);
  const used =
    typed?.toLowerCase() !== name.toLowerCase() &&
    taken.some((each) => each.toLowerCase() === typed?.toLowerCase());
  const malformed = typed !== null && !isName(typed);
  function commit() {
    if (typed === null || used || malformed) return;
    if (typed !== name) onRename(typed);
    setTyped(null);
  }
  return (
    <TextField
      label={t("Name")}
      value={typed ?? name}
      readOnly={readOnly}
      error={
        used
          ? t("This name is taken.")
          : malformed && t("Use letters, digits and _, and begin with a letter.")
      }
      onChange={setTyped}
      onBlur={commit}
      onKeyDown={(event) => event.key === "Enter" && commit()}
    />
  );
}

export function CommentField({
  label = t("Comment"),
  value,
  readOnly,
  onChange,
}: {
  label?: string;
  value: string;
  readOnly: boolean;
  onChange: (text: string) => void;
}) {
  return (
    <Textarea
      label={label}
      autosize
      minRows={1}
      maxRows={8}
      value={value}
      readOnly={readOnly}
      onChange={(event) => onChange(event.currentTarget.value)}
    />
  );
}

export function CallField({
  editing,
  value,
  onChange,
}: {
  editing: Editing;
  value: string;
  onChange: (name: string) => void;
}) {
  const charts =
    useAll<{ id: number; name: string }>("/api/v1/documents/", ["version"], { kind: "chart", latest: true })
      .data ?? [];
  const names = new Set(
    [...charts.map((each) => each.name), value].filter((name) => name && name !== editing.chart.name),
  );
  const called = charts.find((each) => each.name === value);
  return (
    <Select
      label={t("Calls the sub-chart")}
      description={
        called && (
          <Anchor component={Link} inherit underline="always" to={`/documents/${called.id}`}>
            {t("Open {{name}}", { name: called.name })}
          </Anchor>
        )
      }
      inputWrapperOrder={["label", "input", "description"]}
      placeholder={t("None")}
      searchable
      clearable
      clearButtonProps={{ "aria-label": t("Call none") }}
      readOnly={editing.readOnly}
      data={[...names]}
      value={value || null}
      onChange={(name) => onChange(name ?? "")}
    />
  );
}
