import { Button, Stack } from "@mantine/core";
import { t } from "i18next";
import { useMemo } from "react";
import { Link } from "react-router";
import classes from "@/features/controller/controller.module.css";
import { onlineOf, type Program } from "@/features/controller/model";
import { OnlineProgram } from "@/features/controller/OnlineProgram";
import { Operating } from "@/features/controller/Operating";
import { NO_RUN, type Run } from "@/runs";
import type { LiveProps } from "@/shell";
import { StEditor } from "@/st";

export default function ProgramLive({ run, spec, view, stale }: LiveProps<Program>) {
  const online = useMemo(() => onlineOf(run, spec, view, stale), [run, spec, view, stale]);
  const row = run.id === NO_RUN ? undefined : (run as unknown as Run);
  const controller = { id: row?.controller ?? 0, name: row?.controller_name ?? run.name };
  if (!view.indicators) return <StEditor label={t("Source")} mode="source" value={spec.document.source} />;
  return (
    <div className={classes.beside} style={{ overflow: "auto" }}>
      <Stack gap="sm">
        <Operating controller={controller} online={online} />
        {row && (
          <Button component={Link} to={`/panels/${controller.id}`} variant="default">
            {t("Diagnostic buffer, watch tables and tuning")}
          </Button>
        )}
      </Stack>
      <OnlineProgram online={online} />
    </div>
  );
}
