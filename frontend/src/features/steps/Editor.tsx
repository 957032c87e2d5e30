import { Button, Checkbox, Group, Tabs } from "@mantine/core";
import { IconFileExport, IconFileImport } from "@tabler/icons-react";
import { t } from "i18next";
import { useEffect, useEffectEvent, useMemo, useState } from "react";
import { type Change, useAll, useGet } from "@/api";
import { DOCUMENTS, type ListedVersion, versionUrl } from "@/documents/version";
import { changed, type Marks, MergeDialog, marksOf } from "@/grid";
import type { EditorProps } from "@/shell";
import { FormDialog, useParam } from "@/ui";
import { AliasesTab } from "./AliasesTab";
import { postForFile } from "./files";
import type { Part, Program } from "./model";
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

const SECTIONS = { steps: t("Steps"), aliases: t("Aliases"), settings: t("Settings") };
const FIELDS: Record<string, string> = {
  "step condition": "/condition",
  "jump condition": "/jump",
  "jump target": "/jump_to",
};

function elementOf({ element, where, field }: Change) {
  const output = / › (entry|exit) output (.*)$/.exec(where);
  return output ? `${element}/${output[1]}:${output[2]}` : `${element}${FIELDS[field] ?? ""}`;
}

function SectionChoice({ value, onChange }: { value: string[]; onChange: (sections: string[]) => void }) {
  return (
    <Checkbox.Group
      label={t("Sections")}
      value={value}
      onChange={(sections) => sections.length && onChange(sections)}
    >
      <Group mt={4}>
        {Object.entries(SECTIONS).map(([section, label]) => (
          <Checkbox key={section} value={section} label={label} />
        ))}
      </Group>
    </Checkbox.Group>
  );
}

export default function Editor({
  document: program,
  onChange,
  findings,
  changes,
  readOnly,
  focus,
}: EditorProps<Program>) {
  const [tab, setTab] = useParam("view", "steps");
  const [dialog, setDialog] = useState<"import" | "export" | null>(null);
  const [sections, setSections] = useState(Object.keys(SECTIONS));
  const marks = useMemo(() => marksOf(findings, changes, elementOf), [findings, changes]);
  const released = useAll<ListedVersion>(DOCUMENTS, ["version"], {
    kind: "step-program",
    status: "released",
  }).data;
  const source = released?.find((version) => version.name === program.template);
  const template = useGet<{ content: Program }>(source ? versionUrl(source.id) : null).data?.content;

  const onFocus = useEffectEvent((element: string) =>
    setTab(element.startsWith("alias:") ? "aliases" : element ? "steps" : "settings"),
  );
  useEffect(() => {
    if (focus) onFocus(focus.element ?? "");
  }, [focus]);

  const props: TabProps = {
    program,
    marks,
    focus,
    onChange,
    edit: (change, merge) => onChange(changed(program, change), merge),
    fixed: (part) => readOnly || Boolean(part && template?.locks.includes(part)),
  };
  const templates = [...new Set(released?.map((version) => version.name))].filter(
    (name) => name !== program.name,
  );
  const close = () => setDialog(null);

  return (
    <Tabs
      value={tab}
      onChange={setTab}
      keepMounted={false}
      flex={1}
      display="flex"
      mih={0}
      miw={0}
      style={{ flexDirection: "column", gap: 8 }}
    >
      <Group justify="space-between">
        <Tabs.List>
          {Object.entries(SECTIONS).map(([value, label]) => (
            <Tabs.Tab key={value} value={value}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Group gap="xs">
          {!readOnly && (
            <Button
              variant="default"
              leftSection={<IconFileImport size={15} />}
              onClick={() => setDialog("import")}
            >
              {t("Import sections")}
            </Button>
          )}
          <Button
            variant="default"
            leftSection={<IconFileExport size={15} />}
            onClick={() => setDialog("export")}
          >
            {t("Export sections")}
          </Button>
        </Group>
      </Group>
      <Tabs.Panel value={tab} flex={1} display="flex" mih={0}>
        {tab === "aliases" ? (
          <AliasesTab {...props} />
        ) : tab === "settings" ? (
          <SettingsTab {...props} templates={templates} template={template} />
        ) : (
          <StepsTab {...props} />
        )}
      </Tabs.Panel>
      {dialog === "import" && (
        <MergeDialog
          title={t("Import sections")}
          description={t("A SEQ_PRG file. Each chosen section that it has replaces the program's own.")}
          url="/api/v1/step-programs/merge/"
          accept=".xml"
          document={program}
          fields={sections.map((section) => ["sections", section])}
          onApply={onChange}
          onClose={close}
        >
          <SectionChoice value={sections} onChange={setSections} />
        </MergeDialog>
      )}
      {dialog === "export" && (
        <FormDialog
          title={t("Export as SEQ_PRG")}
          submitLabel={t("Export")}
          initial={{}}
          onSubmit={() =>
            postForFile(
              "/api/v1/step-programs/export/",
              { content: program, sections },
              `${program.name}.xml`,
            )
          }
          onClose={close}
        >
          {() => <SectionChoice value={sections} onChange={setSections} />}
        </FormDialog>
      )}
    </Tabs>
  );
}
