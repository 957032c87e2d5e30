import { Button } from "@mantine/core";
import { IconBug, IconLock, IconMapQuestion } from "@tabler/icons-react";
import { t } from "i18next";
import { Suspense } from "react";
import { Link, useRouteError } from "react-router";
import { Empty, Loading } from "@/ui/Empty";
import type { Route } from "./feature";
import { useCan } from "./session";

export function Guarded({ route }: { route: Route }) {
  if (!useCan()(route.permission)) {
    return (
      <Empty icon={IconLock} title={t("Your roles do not include this page")}>
        {t("Ask an administrator for a role with the right {{right}}.", { right: route.permission })}
      </Empty>
    );
  }
  return (
    <Suspense fallback={<Loading />}>
      <route.Component />
    </Suspense>
  );
}

export function NotFound() {
  const home = (
    <Button component={Link} to="/" variant="default">
      {t("Go to the overview")}
    </Button>
  );
  return (
    <Empty icon={IconMapQuestion} title={t("There is no page at this address")} action={home}>
      {t("Check the address, or use the search box.")}
    </Empty>
  );
}

export function Crashed() {
  const failure = useRouteError();
  const reload = <Button onClick={() => location.reload()}>{t("Reload")}</Button>;
  return (
    <Empty icon={IconBug} title={t("This page could not be shown")} action={reload}>
      {t("Whatever runs in the plant is not affected.")} {failure instanceof Error ? failure.message : ""}
    </Empty>
  );
}
