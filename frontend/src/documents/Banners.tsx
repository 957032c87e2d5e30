import { Alert, Button, Group } from "@mantine/core";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import { Link } from "react-router";
import type { Finding } from "@/api";
import { told } from "@/locales";
import { confirm, formatDateTime, notifyProblem } from "@/ui";
import { DuplicateDialog } from "./dialogs";
import type { Draft } from "./useDraft";
import { pageOf, type Version } from "./version";

export const TO_MAP = ["unmapped", "unknown-unit", "unknown-phase"];

function Banner({
  color = "gray",
  actions,
  children,
}: {
  color?: string;
  actions?: ReactNode;
  children: ReactNode;
}) {
  return (
    <Alert color={color} flex="none" py={8} role={color === "red" ? "alert" : "status"}>
      <Group justify="space-between" gap="xs">
        <span style={{ flex: "1 1 320px", overflowWrap: "anywhere" }}>{children}</span>
        <Group gap="xs">{actions}</Group>
      </Group>
    </Alert>
  );
}

function Conflict({ version, draft }: { version: Version; draft: Draft }) {
  const [copying, setCopying] = useState(false);
  const who = { name: version.saved_by, time: formatDateTime(version.saved_at) };
  const editable = version.actions.includes("save");
  async function overwrite() {
    const effect = t("What {{name}} saved at {{time}} is replaced by what you see.", who);
    if (await confirm({ title: t("Save over their changes?"), effect, action: t("Overwrite"), danger: true }))
      await draft.save(version.edition).catch(notifyProblem);
  }
  async function takeTheirs() {
    const effect = t("Your changes since the last save are lost.");
    if (
      await confirm({ title: t("Discard your changes?"), effect, action: t("Discard changes"), danger: true })
    )
      draft.discard();
  }
  return (
    <Banner
      color="red"
      actions={
        <>
          <Button variant="default" component="a" href={pageOf(version)} target="_blank" rel="noopener">
            {t("Open theirs in a new tab")}
          </Button>
          <Button variant="default" onClick={() => setCopying(true)}>
            {t("Save mine as a copy")}
          </Button>
          {editable && (
            <Button variant="default" onClick={overwrite}>
              {t("Overwrite theirs")}
            </Button>
          )}
          <Button variant="default" onClick={takeTheirs}>
            {t("Discard mine")}
          </Button>
        </>
      }
    >
      {editable
        ? t("{{name}} saved this version at {{time}}, after you had opened it.", who)
        : t("This version is no longer a draft.")}{" "}
      {t("Your work is still here, and is not saved.")}
      {copying && (
        <DuplicateDialog
          version={version}
          content={draft.content}
          onCopied={draft.discard}
          onClose={() => setCopying(false)}
        />
      )}
    </Banner>
  );
}

export function Banners({
  version,
  draft,
  findings,
}: {
  version: Version;
  draft: Draft;
  findings: Finding[];
}) {
  const last = version.decisions.at(-1);
  const said = last && {
    name: last.signature.full_name,
    time: formatDateTime(last.signature.time),
    comment: last.signature.comment,
  };
  const unmapped = version.imported !== null && findings.some((each) => TO_MAP.includes(String(each.code)));
  const step = version.approval?.steps[version.approval.open_step ?? -1];
  return (
    <>
      {draft.conflict && <Conflict version={version} draft={draft} />}
      {draft.restored && !draft.conflict && <Banner>{t("Your unsaved changes have been restored.")}</Banner>}
      {!version.intact && (
        <Banner color="red">
          {t("This content is not what was saved and signed. It has been altered in the database.")}
        </Banner>
      )}
      {version.hidden && <Banner>{t("This version has been discarded.")}</Banner>}
      {version.status === "draft" && last?.verdict === "rejected" && last.review === version.review && (
        <Banner color="yellow">{t("Rejected by {{name}} at {{time}}: {{comment}}", { ...said })}</Banner>
      )}
      {last?.verdict === "withdrawn" && (
        <Banner>{t("Withdrawn by {{name}} at {{time}}: {{comment}}", { ...said })}</Banner>
      )}
      {step && (
        <Banner>
          {t("Submitted by {{name}}; it waits for “{{step}}”.", {
            name: version.submitted_by,
            step: step.name,
          })}{" "}
          {version.note && <i>{version.note} </i>}
          {told(version.approval?.refusal)}
        </Banner>
      )}
      {unmapped && version.actions.includes("save") && (
        <Banner
          actions={
            <Button variant="default" component={Link} to={`${pageOf(version)}/mapping`}>
              {t("Map steps to phases")}
            </Button>
          }
        >
          {t("Some imported steps are not yet mapped to this plant.")}
        </Banner>
      )}
    </>
  );
}
