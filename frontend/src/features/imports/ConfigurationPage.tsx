import { Anchor, Button, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { t } from "i18next";
import { Link } from "react-router";
import { refresh, request, type Schema } from "@/api";
import { Changes } from "@/documents/Changes";
import { pageOf } from "@/documents/version";
import { kindLabel } from "@/shell";
import { confirm, DownloadButton, Empty, Findings, Loading, notify, Page, Panel, ProblemAlert } from "@/ui";
import { FileDrop } from "./FileDrop";
import classes from "./imports.module.css";

const URL = "/api/v1/configuration/";
const GIST = 160;

export default function ConfigurationPage() {
  const sent = useMutation({
    mutationFn({ file, preview }: { file: File; preview: boolean }) {
      const body = new FormData();
      body.append("file", file);
      body.append("preview", String(preview));
      return request<Schema<"ConfigurationPlan">>("POST", URL, { body });
    },
  });
  const plan = sent.data;
  const differs = plan !== undefined && plan.changes.length + plan.documents.length > 0;

  async function apply(file: File) {
    const effect = t(
      "Tags, units and phases change at once. Documents arrive as drafts, which need approval.",
    );
    if (!(await confirm({ title: t("Import this configuration?"), effect, action: t("Import") }))) return;
    sent.mutate({ file, preview: false }, { onSuccess: () => refresh().then(() => notify(t("Imported"))) });
  }

  return (
    <Page
      title={t("Configuration")}
      description={t(
        "The whole plant with its documents, as a folder of readable files: to keep in git, or to move from a test system to production.",
      )}
      actions={
        <>
          <DownloadButton url={URL}>{t("Export")}</DownloadButton>
          {differs && sent.variables?.preview && (
            <Button onClick={() => apply(sent.variables.file)}>{t("Import")}</Button>
          )}
        </>
      }
    >
      <FileDrop
        label={t("Choose a ZIP archive")}
        onFiles={([file]) => file && sent.mutate({ file, preview: true })}
      >
        <Text c="dimmed">
          {t("You see what would change first. Nothing is removed, and stations keep their addresses.")}
        </Text>
      </FileDrop>
      <ProblemAlert problem={sent.error} />
      {sent.isPending && <Loading />}
      {plan && <Findings findings={plan.findings} />}
      {plan && !differs && <Empty title={t("Nothing differs")} />}
      {plan && plan.changes.length > 0 && (
        <Panel
          title={sent.variables?.preview ? t("The plant would change") : t("The plant has changed")}
          padded={false}
        >
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable by keyboard. */}
          <div className={classes.scroll} style={{ maxHeight: 420 }} tabIndex={0}>
            <Changes
              changes={plan.changes.map((each) =>
                each.change === "added" && (each.new?.length ?? 0) > GIST
                  ? { ...each, new: `${each.new?.slice(0, GIST)}…` }
                  : each,
              )}
            />
          </div>
        </Panel>
      )}
      {plan?.documents.map((item) => (
        <Panel key={item.key} title={`${kindLabel(item.kind)}: ${item.name}`}>
          <Stack gap="xs">
            {item.version ? (
              <Anchor component={Link} to={pageOf(item.version)}>
                {t("Imported as version {{number}}", { number: item.version.version })}
              </Anchor>
            ) : (
              <Text c="dimmed">
                {item.existing
                  ? t("Becomes a new version, as a draft.")
                  : t("Is new here, and becomes a draft.")}
              </Text>
            )}
            {item.changes.length > 0 && <Changes changes={item.changes} />}
            <Findings findings={item.findings} />
          </Stack>
        </Panel>
      ))}
      {differs && plan.unchanged > 0 && (
        <Text c="dimmed">
          {t("Documents with the same logic here: {{count}}", { count: plan.unchanged })}
        </Text>
      )}
    </Page>
  );
}
