import { Button } from "@mantine/core";
import { IconCheck, IconX } from "@tabler/icons-react";
import { t } from "i18next";
import { useGet } from "@/api";
import type { SlotProps } from "@/documents/slots";
import { useSetParams } from "@/ui";
import { TESTS_WATCH, type Tests, testsUrl } from "./model";

/** In the header, so that neither the author after a save nor the approver has to look for the results. */
export function TestsMark({ version }: SlotProps) {
  const setParams = useSetParams();
  const results = useGet<Tests>(testsUrl(version.id), TESTS_WATCH).data?.proof?.results ?? [];
  const failed = results.filter((each) => each.failures.length > 0).length;
  if (results.length === 0) return null;
  return (
    <Button
      variant="default"
      c={failed > 0 ? "var(--pl-error)" : undefined}
      leftSection={failed > 0 ? <IconX size={15} /> : <IconCheck size={15} />}
      onClick={() => setParams({ panel: "tests" })}
    >
      {failed > 0
        ? t("{{count}} tests fail", { count: failed, defaultValue_one: "1 test fails" })
        : t("{{count}} tests pass", { count: results.length, defaultValue_one: "1 test passes" })}
    </Button>
  );
}
