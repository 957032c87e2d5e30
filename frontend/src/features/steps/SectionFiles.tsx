/** Import and export of single sections, as SEQ_PRG. */
import { Button, Checkbox, Group } from "@mantine/core";
import { IconFileExport, IconFileImport } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { MergeDialog } from "@/grid";
import { FormDialog } from "@/ui";
import { postForFile } from "./files";
import type { Program } from "./model";

const SECTIONS = { steps: t("Steps"), aliases: t("Aliases"), settings: t("Settings") };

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

export function SectionFiles({
  program,
  onChange,
}: {
  program: Program;
  onChange?: (program: Program) => void;
}) {
  const [dialog, setDialog] = useState<"import" | "export" | null>(null);
  const [sections, setSections] = useState(Object.keys(SECTIONS));
  const close = () => setDialog(null);
  return (
    <>
      {onChange && (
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
      {dialog === "import" && onChange && (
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
    </>
  );
}
