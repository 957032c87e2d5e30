import { Button, Menu } from "@mantine/core";
import { IconArrowBackUp, IconArrowForwardUp, IconChevronDown } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, Suspense, useState } from "react";
import { useNavigate } from "react-router";
import { Problem } from "@/api";
import { DeployDialog } from "@/runs";
import { kindScreens, useCan } from "@/shell";
import { confirm, IconButton, notify, notifyProblem } from "@/ui";
import { DuplicateDialog, PropertiesDialog, SubmitDialog } from "./dialogs";
import { ExportDialog } from "./ExportDialog";
import { SignDialog, type Signed } from "./SignDialog";
import { documentActions, type SlotProps } from "./slots";
import type { Draft } from "./useDraft";
import { listOf, move, pageOf, titleOf } from "./version";

export function saveNow(draft: Draft): void {
  // A field that hands over its value on leaving must be left first.
  const field = document.activeElement as HTMLElement | null;
  field?.blur();
  field?.focus({ preventScroll: true });
  setTimeout(() =>
    draft.save().then(
      () => notify(t("Saved")),
      // A stale save has a banner of its own.
      (failure) => Problem.of(failure).status === 412 || notifyProblem(failure),
    ),
  );
}

interface Props {
  slot: SlotProps;
  draft: Draft;
  showFindings: () => void;
}

export function Actions({ slot, draft, showFindings }: Props) {
  const { version } = slot;
  const navigate = useNavigate();
  const can = useCan();
  const [dialog, setDialog] = useState<ReactNode>(null);
  const close = () => setDialog(null);
  const may = (action: string) => version.actions.includes(action);
  const KindActions = kindScreens(version.kind)?.Actions;
  const standsAlone = !["recipe", "formula"].includes(version.kind);
  const mayTest = can("runs.test") && (may("test") || version.status === "test");

  /** Unsaved work is saved first, so that an action applies to what the user sees. */
  const after = (action: (saved: typeof version) => unknown) => () =>
    draft
      .save()
      .then(action)
      .catch((failure) => {
        if (Problem.of(failure).findings.length > 0) showFindings();
        notifyProblem(failure);
      });
  const sign = (action: Signed) => () =>
    setDialog(<SignDialog version={version} action={action} onClose={close} />);

  const testRun = after(async (saved) => {
    const tested = saved.status === "test" ? saved : await move(saved, "test");
    setDialog(<DeployDialog version={tested} test onClose={close} />);
  });
  const reopen = after(async (saved) => {
    const question = {
      title: t("Take {{title}} out of review?", { title: titleOf(saved) }),
      effect: t("It becomes a draft again, and the signatures given so far no longer count."),
      action: t("Back to draft"),
      reason: "optional",
    } as const;
    const answer = saved.status === "test" ? {} : await confirm(question);
    if (answer) await move(saved, "reopen", answer);
  });
  async function hide() {
    const answer = await confirm({
      title: t("Discard {{title}}?", { title: titleOf(version) }),
      effect: t("It leaves every list. Its record stays, and it can be restored."),
      action: t("Discard"),
      danger: true,
      reason: version.status === "outdated" ? "required" : "optional",
    });
    if (!answer) return;
    await move(version, "hide", answer);
    draft.discard();
    navigate(listOf(version.kind));
  }
  async function revert() {
    const effect = t("The version goes back to how it was last saved.");
    const question = {
      title: t("Discard your changes?"),
      effect,
      action: t("Discard changes"),
      danger: true,
    };
    if (await confirm(question)) draft.discard();
  }

  type Entry = [offered: boolean, label: string, onClick: () => unknown, filled?: boolean];
  const buttons: Entry[] = [
    [may("reopen"), t("Back to draft"), reopen],
    [standsAlone && mayTest, t("Test run"), testRun],
    [
      !standsAlone && may("test") && version.kind === "recipe",
      t("Put to test"),
      after((saved) => move(saved, "test")),
    ],
    [
      may("submit"),
      t("Submit"),
      after((saved) => setDialog(<SubmitDialog version={saved} onClose={close} />)),
      !draft.unsaved,
    ],
    [may("reject"), t("Reject"), sign("reject")],
    [may("approve"), t("Approve"), sign("approve"), true],
    [may("release"), t("Release"), sign("release"), true],
    [
      may("new-version"),
      t("New version"),
      after(async (saved) => navigate(pageOf(await move(saved, "new-version")))),
    ],
    [
      standsAlone && version.status === "released" && can("runs.deploy"),
      t("Deploy"),
      () => setDialog(<DeployDialog version={version} onClose={close} />),
      true,
    ],
    [may("unhide"), t("Restore"), after((saved) => move(saved, "unhide")), true],
  ];
  const more: Entry[] = [
    [
      may("area"),
      t("Name, description and area"),
      after((saved) => setDialog(<PropertiesDialog version={saved} onClose={close} />)),
    ],
    [
      may("save") && version.kind === "recipe",
      t("Map steps to phases"),
      after(() => navigate(`${pageOf(version)}/mapping`)),
    ],
    [
      may("duplicate"),
      t("Duplicate"),
      after((saved) => setDialog(<DuplicateDialog version={saved} onClose={close} />)),
    ],
    [
      may("export"),
      t("Export"),
      after((saved) => setDialog(<ExportDialog versions={[saved]} onClose={close} />)),
    ],
    [draft.unsaved, t("Discard changes"), revert],
    [may("withdraw"), t("Withdraw"), sign("withdraw")],
    [may("hide"), t("Discard this version"), () => hide().catch(notifyProblem)],
  ];
  const offered = (entries: Entry[]) => entries.filter(([shown]) => shown);

  return (
    <>
      {may("save") && (
        <>
          <IconButton
            label={t("Undo")}
            hint="Ctrl+Z"
            icon={IconArrowBackUp}
            disabled={!draft.canUndo}
            onClick={draft.undo}
          />
          <IconButton
            label={t("Redo")}
            hint="Ctrl+Y"
            icon={IconArrowForwardUp}
            disabled={!draft.canRedo}
            onClick={draft.redo}
          />
          <Button
            variant={draft.unsaved ? "filled" : "default"}
            loading={draft.saving}
            onClick={() => saveNow(draft)}
          >
            {t("Save")}
          </Button>
        </>
      )}
      <Suspense>
        {KindActions && <KindActions version={version} document={slot.document} />}
        {documentActions(version.kind).map(({ id, Component }) => (
          <Component key={id} {...slot} />
        ))}
      </Suspense>
      {offered(buttons).map(([, label, onClick, filled]) => (
        <Button key={label} variant={filled ? "filled" : "default"} onClick={onClick}>
          {label}
        </Button>
      ))}
      <Menu position="bottom-end">
        <Menu.Target>
          <Button variant="default" rightSection={<IconChevronDown size={14} />}>
            {t("More")}
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          {offered(more).map(([, label, onClick]) => (
            <Menu.Item key={label} onClick={onClick}>
              {label}
            </Menu.Item>
          ))}
        </Menu.Dropdown>
      </Menu>
      {dialog}
    </>
  );
}
