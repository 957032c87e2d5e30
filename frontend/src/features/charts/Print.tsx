import { Button, MultiSelect } from "@mantine/core";
import { IconPrinter } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { withQuery } from "@/api";
import { useCan } from "@/shell";
import { download, FormDialog } from "@/ui";
import { actionId, blockId, type Chart, labelOf } from "./model/types";

export function Print({ version, document: chart }: { version: { id: number }; document: Chart }) {
  const [open, setOpen] = useState(false);
  if (!useCan()("documents.export")) return null;
  const elements = () => [
    ...[...chart.steps, ...chart.transitions].map(({ id }) => ({ value: id, label: labelOf(chart, id) })),
    ...chart.blocks.map((each) => ({
      value: blockId(each),
      label: t("Shared block {{letter}}", { letter: each.letter }),
    })),
    ...chart.actions.map((each) => ({
      value: actionId(each),
      label: t("Action {{name}}", { name: each.name }),
    })),
  ];
  return (
    <>
      <Button variant="default" leftSection={<IconPrinter size={15} />} onClick={() => setOpen(true)}>
        {t("Print")}
      </Button>
      {open && (
        <FormDialog
          title={t("Print {{name}}", { name: chart.name })}
          initial={{ element: [] as string[] }}
          submitLabel={t("Download PDF")}
          onClose={() => setOpen(false)}
          onSubmit={(query) =>
            download(withQuery(`/api/v1/charts/versions/${version.id}/printout.pdf`, query))
          }
        >
          {(form) => (
            <MultiSelect
              label={t("Only these elements")}
              description={t("Leave it empty for the whole chart. The saved state is printed.")}
              searchable
              data={elements()}
              {...form.getInputProps("element")}
            />
          )}
        </FormDialog>
      )}
    </>
  );
}
