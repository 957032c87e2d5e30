import { Button } from "@mantine/core";
import { IconFlask, IconPlayerPlay } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { Link } from "react-router";
import type { Recipe } from "@/features/recipes/model/types";
import { useCan } from "@/shell";
import { DownloadButton } from "@/ui";
import { CreateDialog } from "./CreateDialog";

interface Props {
  version: { id: number; name: string; status: string };
  document: Recipe;
}

/** In the header of a recipe's page. */
export default function RecipeActions({ version: { id, name, status }, document }: Props) {
  const can = useCan();
  const [creating, setCreating] = useState(false);
  const master = document.level === "master";
  const test = status === "test";
  const runnable = master && (test ? can("runs.test") : status === "released" && can("runs.operate"));
  return (
    <>
      {runnable && (
        <Button
          variant={test ? "default" : undefined}
          leftSection={test ? <IconFlask size={15} /> : <IconPlayerPlay size={15} />}
          onClick={() => setCreating(true)}
        >
          {test ? t("Test run") : t("New batch")}
        </Button>
      )}
      {master && status !== "draft" && can("runs.view") && (
        <Button variant="default" component={Link} to={`/batches?recipes=${id}`}>
          {t("Its batches")}
        </Button>
      )}
      <DownloadButton url={`/api/v1/recipes/${id}/report.pdf`}>{t("Report")}</DownloadButton>
      {creating && <CreateDialog version={{ id, name }} test={test} onClose={() => setCreating(false)} />}
    </>
  );
}
