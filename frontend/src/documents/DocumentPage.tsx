import { useHotkeys } from "@mantine/hooks";
import { t } from "i18next";
import { Suspense, useState } from "react";
import { useParams } from "react-router";
import { type Schema, useGet } from "@/api";
import { type EditorProps, kindLabel, kindScreens } from "@/shell";
import { Empty, Loaded, Loading, Mark, Page, StateBadge, useParam } from "@/ui";
import { Actions, saveNow } from "./Actions";
import { Banners } from "./Banners";
import { Drawer } from "./Drawer";
import classes from "./documents.module.css";
import { wordsFor } from "./kinds";
import { useDraft } from "./useDraft";
import { useFindings } from "./useFindings";
import { useLeaveGuard } from "./useLeaveGuard";
import { type Content, listOf, useVersion, type Version, versionUrl } from "./version";

export default function DocumentPage() {
  const { id = "" } = useParams();
  return <Loaded query={useVersion(id)}>{(version) => <Frame key={version.id} version={version} />}</Loaded>;
}

/** What every kind's editor stands in: saving, undo, findings, changes and the life cycle. */
function Frame({ version }: { version: Version }) {
  const draft = useDraft(version);
  const checked = useFindings(version, draft.content);
  const [focus, setFocus] = useState<EditorProps<Content>["focus"]>(null);
  const inReview = version.status === "in_review";
  const [panel, setPanel] = useParam("panel", inReview ? "changes" : "none");
  const [against] = useParam("against");
  const comparing = inReview || panel === "changes";
  const comparison = useGet<Schema<"Comparison">>(
    comparing ? versionUrl(version.id, "diff/") : null,
    ["version"],
    { against },
  );
  const editable = version.actions.includes("save");
  const Editor = kindScreens(version.kind)?.Editor;

  useLeaveGuard(draft);
  useHotkeys(
    editable
      ? [
          ["mod+Z", draft.undo],
          ["mod+Y", draft.redo],
          ["mod+shift+Z", draft.redo],
        ]
      : [],
  );
  useHotkeys(editable ? [["mod+S", () => saveNow(draft)]] : [], [], true);

  // A new object each time, so that picking the same finding again shows it again.
  const show = (place: typeof focus) => setFocus(place && { ...place });
  const slot = { version, document: draft.content, unsaved: draft.unsaved, show };
  return (
    <Page
      fill
      title={version.name}
      crumbs={[{ label: wordsFor(version.kind)?.plural ?? t("Documents"), to: listOf(version.kind) }]}
      badges={
        <>
          <span className={classes.muted}>{t("Version {{number}}", { number: version.version })}</span>
          <StateBadge state={version.status} />
          {draft.unsaved && <Mark tone="warning">{t("Not saved")}</Mark>}
        </>
      }
      actions={<Actions slot={slot} draft={draft} showFindings={() => setPanel("findings")} />}
    >
      <Banners version={version} draft={draft} findings={checked.findings} />
      <div className={classes.editor}>
        <Suspense fallback={<Loading />}>
          {Editor ? (
            <Editor
              document={draft.content}
              onChange={draft.change as EditorProps<unknown>["onChange"]}
              findings={checked.findings}
              changes={comparing ? comparison.data?.changes : undefined}
              readOnly={!editable}
              versionId={version.id}
              focus={focus}
            />
          ) : (
            <Empty title={t("There is no editor for a {{kind}}", { kind: kindLabel(version.kind) })}>
              {t("Export it to read or change it as a file.")}
            </Empty>
          )}
        </Suspense>
      </div>
      <Drawer slot={slot} panel={panel} onPanel={setPanel} checked={checked} comparison={comparison} />
    </Page>
  );
}
