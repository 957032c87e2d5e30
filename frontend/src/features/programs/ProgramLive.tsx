import { Button, Stack } from "@mantine/core";
import { t } from "i18next";
import { Link } from "react-router";
import { type Controller, type Program, useOnline } from "@/features/controller/model";
import { OnlineProgram } from "@/features/controller/OnlineProgram";
import type { Run } from "@/runs";
import type { LiveProps } from "@/shell";
import { StEditor } from "@/st";

export default function ProgramLive({ run, spec }: LiveProps<Program>) {
  const controller = { id: (run as unknown as Run).controller } as Controller;
  const online = useOnline(controller, run.status === "running" ? run.id : null);
  return (
    <Stack gap="sm" style={{ overflow: "auto" }}>
      <div>
        <Button component={Link} to={`/panels/${controller.id}`}>
          {t("Open the controller's panel")}
        </Button>
      </div>
      {online ? (
        <OnlineProgram online={online} />
      ) : (
        <StEditor label={t("Source")} mode="source" value={spec.document.source} />
      )}
    </Stack>
  );
}
