import { Button } from "@mantine/core";
import { t } from "i18next";
import { lazy, Suspense } from "react";
import { useGet } from "@/api";
import type { SlotProps } from "@/documents/slots";
import { useCan } from "@/shell";
import { useParam } from "@/ui";
import { TESTS_WATCH, type Tests, testsUrl, whole } from "./model";

const Simulator = lazy(() => import("./Simulator"));

/** `?simulate=` is "new", or the ID of the test to open. */
export function SimulateButton(slot: SlotProps) {
  const [open, setOpen] = useParam("simulate");
  const stored = open !== "" && open !== "new";
  const tests = useGet<Tests>(stored ? testsUrl(slot.version.id) : null, TESTS_WATCH).data?.tests;
  const test = tests?.find((each) => String(each.id) === open);
  if (!useCan()("documents.simulate")) return null;
  return (
    <>
      <Button variant="default" onClick={() => setOpen("new")}>
        {t("Simulate")}
      </Button>
      {open && (!stored || tests) && (
        <Suspense>
          <Simulator
            slot={slot}
            test={test && { name: test.name, scenario: whole(test.scenario) }}
            onClose={() => setOpen(null)}
          />
        </Suspense>
      )}
    </>
  );
}
