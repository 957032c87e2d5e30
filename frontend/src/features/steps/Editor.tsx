import { Text } from "@mantine/core";
import { t } from "i18next";
import { useMemo } from "react";
import { type Change, useAll, useGet } from "@/api";
import { DOCUMENTS, type ListedVersion, versionUrl } from "@/documents/version";
import { errorsBy, Parts, useFocus } from "@/editing";
import { changed, type Marks, marksOf } from "@/grid";
import type { EditorProps } from "@/shell";
import { Findings, useSetParams } from "@/ui";
import { AliasesTab } from "./AliasesTab";
import type { Part, Program } from "./model";
import { SectionFiles } from "./SectionFiles";
import { SettingsTab } from "./SettingsTab";
import { StepsTab } from "./StepsTab";

export interface TabProps {
  program: Program;
  marks: Marks;
  focus: EditorProps<Program>["focus"];
  onChange: EditorProps<Program>["onChange"];
  edit: (change: (copy: Program) => void, merge?: string) => void;
  /** Read-only, or locked by the template. */
  fixed: (part?: Part) => boolean;
}

const FIELDS: Record<string, string> = {
  "step condition": "/condition",
  "jump condition": "/jump",
  "jump target": "/jump_to",
};

function elementOf({ element, where, field }: Change) {
  const output = / › (entry|exit) output (.*)$/.exec(where);
  return output ? `${element}/${output[1]}:${output[2]}` : `${element}${FIELDS[field] ?? ""}`;
}

const tabOf = ({ element }: { element?: string | null }) =>
  element?.startsWith("alias:") ? "aliases" : element ? "steps" : "settings";

export default function Editor({
  document: program,
  onChange,
  findings,
  changes,
  readOnly,
  focus,
}: EditorProps<Program>) {
  const setParams = useSetParams();
  const marks = useMemo(() => marksOf(findings, changes, elementOf), [findings, changes]);
  const released = useAll<ListedVersion>(DOCUMENTS, ["version"], {
    kind: "step-program",
    status: "released",
  }).data;
  const source = released?.find((version) => version.name === program.template);
  const template = useGet<{ content: Program }>(source ? versionUrl(source.id) : null).data?.content;

  useFocus(focus, (place) => setParams({ tab: tabOf(place), cell: null }));

  const props: TabProps = {
    program,
    marks,
    focus,
    onChange,
    edit: (change, merge) => onChange(changed(program, change), merge),
    fixed: (part) => readOnly || Boolean(part && template?.locks.includes(part)),
  };
  const general = findings.filter((finding) => tabOf(finding) === "settings");
  const templates = [...new Set(released?.map((version) => version.name))].filter(
    (name) => name !== program.name,
  );
  return (
    <Parts
      label={t("Parts of the step program")}
      errors={errorsBy(findings, tabOf)}
      actions={<SectionFiles program={program} onChange={readOnly ? undefined : onChange} />}
      parts={{
        steps: [t("Steps"), () => <StepsTab {...props} />],
        aliases: [t("Aliases"), () => <AliasesTab {...props} />],
        settings: [
          t("Settings"),
          () => (
            <>
              {general.length > 0 && <Findings findings={general} />}
              {general.some(({ message }) => message.startsWith("A program name")) && (
                <Text c="dimmed">{t("Rename it under More › Name, description and area.")}</Text>
              )}
              <SettingsTab {...props} templates={templates} template={template} />
            </>
          ),
        ],
      }}
    />
  );
}
