import { Select } from "@mantine/core";
import { t } from "i18next";
import { options, useControllers } from "@/features/plant/model";

/** Asked only where there is a choice. */
export function ControllerSelect(props: { value: string | null; onChange: (id: string | null) => void }) {
  const controllers = useControllers() ?? [];
  if (controllers.length < 2) return null;
  return (
    <Select w={280} label={t("Controller for the new equipment")} data={options(controllers)} {...props} />
  );
}
