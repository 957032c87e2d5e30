import { Button, Group, Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { useState } from "react";
import { request, type Schema, watching } from "@/api";
import { NO_CREDENTIALS, SignatureFields } from "@/features/accounts/SignatureFields";
import { MODES } from "@/features/recipes/words";
import { commandLabel } from "@/runs";
import { DataTable, download, Empty, FormDialog, Mark, Page, Panel, ProblemAlert, StateBadge } from "@/ui";
import { pageOf } from "../model";
import { FunctionFields } from "./FunctionFields";
import { FUNCTIONS, NEW_FUNCTION, type RecipeFunction } from "./model";

type Selection = Schema<"Selection">;
type Outcome = Schema<"FunctionOutcome">;

const SELECTION = "/api/v1/recipe-selection/";

function effectOf({ function: kind, command, mode, file }: RecipeFunction, names: string[]): string {
  const targets = names.join(", ");
  if (kind === "command")
    return `${[command && commandLabel(command), mode && MODES[mode as keyof typeof MODES]].filter(Boolean).join(", ")}: ${targets}`;
  if (kind === "export") return t("Writes {{names}} to the server's folder “exchange”.", { names: targets });
  return kind === "import" ? file : targets;
}

export default function FunctionsPage() {
  const [call, setCall] = useState(NEW_FUNCTION);
  const [confirming, setConfirming] = useState(false);
  const [outcomes, setOutcomes] = useState<Outcome[]>();
  const [selector] = useDebouncedValue(call.selector, 250);
  const found = useQuery({
    queryKey: ["selection", selector],
    queryFn: ({ signal }) => request<Selection>("POST", SELECTION, { body: selector, signal }),
    ...watching("version", "run"),
  });
  const rows = (selector.batches ? found.data?.batches : found.data?.recipes) ?? [];
  const importing = call.function === "import";
  // What is confirmed must be what the selector on the screen finds.
  const ready = importing || (selector === call.selector && rows.length > 0);

  return (
    <Page
      crumbs={[{ label: t("Batches"), to: "/batches" }]}
      title={t("Recipe functions")}
      description={t(
        "Act on all the recipes or batches that a selector finds. Reactions and other systems can call the same functions.",
      )}
    >
      <Panel style={{ flex: "none" }}>
        <div style={{ maxWidth: 900 }}>
          <FunctionFields value={call} onChange={setCall} />
        </div>
        <Group gap="xs" mt="md">
          <Button disabled={!ready} onClick={() => setConfirming(true)}>
            {t("Carry out…")}
          </Button>
          {!importing && (
            <>
              <Button
                variant="default"
                disabled={!ready}
                onClick={() => download(`${SELECTION}export/`, undefined, selector)}
              >
                {t("Download as XML")}
              </Button>
              <Button
                variant="default"
                disabled={!ready || rows.length !== 1}
                onClick={() => download(`${SELECTION}report.pdf`, undefined, selector)}
              >
                {t("Report")}
              </Button>
            </>
          )}
        </Group>
      </Panel>
      {outcomes && (
        <DataTable<Outcome>
          id="outcomes"
          prefix="outcomes."
          label={t("Outcomes")}
          plain
          rows={outcomes}
          style={{ flex: "none" }}
          columns={[
            { key: "name", title: t("Carried out on") },
            {
              key: "done",
              title: t("Outcome"),
              render: (row) => (
                <Mark tone={row.done ? "complete" : "error"}>{row.done ? t("Accepted") : t("Refused")}</Mark>
              ),
            },
            { key: "reason", title: t("Reason") },
          ]}
        />
      )}
      <ProblemAlert problem={found.error} />
      {!importing && found.data && (
        <DataTable<Selection["recipes"][number]>
          id="selection"
          label={t("What the selector finds")}
          plain
          rows={rows}
          rowLink={(row) => (selector.batches ? pageOf(row.id) : `/documents/${row.id}`)}
          empty={
            <Empty title={t("The selector finds nothing")}>
              {t("* stands for any text, ? for one character")}
            </Empty>
          }
          columns={[
            { key: "name", title: selector.batches ? t("Batches found") : t("Recipes found"), sort: true },
            { key: "id", title: t("ID"), sort: true },
            { key: "version", title: t("Version"), sort: true },
            { key: "status", title: t("Status"), render: (row) => <StateBadge state={row.status} /> },
          ]}
        />
      )}
      {confirming && (
        <FormDialog
          title={`${FUNCTIONS[call.function]}?`}
          initial={NO_CREDENTIALS}
          danger={call.function === "command" && ["Stop", "Abort"].includes(call.command ?? "")}
          submitLabel={t("Carry out")}
          onSubmit={(signature) =>
            request<Outcome[]>("POST", "/api/v1/recipe-functions/", {
              body: { ...call, ...(call.function === "release" && signature) },
            }).then(setOutcomes)
          }
          onClose={() => setConfirming(false)}
        >
          {(form) => (
            <>
              <Text>
                {effectOf(
                  call,
                  rows.map((row) => row.name),
                )}
              </Text>
              {call.function === "release" && (
                <SignatureFields value={form.values} onChange={form.setValues} autoFocus />
              )}
            </>
          )}
        </FormDialog>
      )}
    </Page>
  );
}
