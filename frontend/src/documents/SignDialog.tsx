import { Code, Text, Textarea } from "@mantine/core";
import { t } from "i18next";
import { SignatureFields } from "@/features/accounts/SignatureFields";
import { kindLabel } from "@/shell";
import { Facts, FormDialog, notify, stateLook } from "@/ui";
import { move, titleOf, type Version } from "./version";

export type Signed = "approve" | "reject" | "release" | "withdraw";

const WORDS = {
  approve: { title: t("Approve"), meaning: t("Approved"), submit: t("Sign and approve") },
  reject: { title: t("Reject"), meaning: t("Rejected"), submit: t("Sign and reject") },
  release: { title: t("Release"), meaning: t("Released"), submit: t("Sign and release") },
  withdraw: { title: t("Withdraw"), meaning: t("Withdrawn"), submit: t("Sign and withdraw") },
};

function effectOf(action: Signed, { approval, decisions, review, used_by }: Version): string {
  if (action === "reject") return t("It goes back to its authors as a draft.");
  if (action === "release") return t("It can then be used in production.");
  if (action === "withdraw") {
    const effect = t("It becomes outdated for good. Runs under way carry on; no new one can start.");
    const names = used_by.map(titleOf).join("; ");
    return names
      ? `${effect} ${t("These go on using it until they are revised: {{names}}.", { names })}`
      : effect;
  }
  const needed = approval?.steps.reduce((sum, step) => sum + (step.count ?? 1), 0) ?? 1;
  const given = decisions.filter((each) => each.review === review && each.verdict === "approved").length;
  if (given + 1 < needed) return t("Others must sign after you.");
  return approval?.release_on_approval
    ? t("Yours is the last signature: it releases this version for production.")
    : t("Yours is the last signature. The version is released in a separate step.");
}

/** `version` stays what the signer had before them: if it changes meanwhile, the server refuses. */
export function SignDialog(props: { version: Version; action: Signed; onClose: () => void }) {
  const { version, action, onClose } = props;
  const words = WORDS[action];
  const step = version.approval?.open_step ?? null;
  const against = action === "reject" || action === "withdraw";
  const field = action === "withdraw" ? "reason" : "comment";
  return (
    <FormDialog
      title={`${words.title}: ${titleOf(version)}`}
      initial={{ username: "", password: "", comment: "", reason: "" }}
      validate={(values) => (against && !values[field].trim() ? { [field]: t("Give a reason.") } : {})}
      submitLabel={words.submit}
      danger={against}
      onClose={onClose}
      onSubmit={async (values) => {
        const shown = { content_hash: version.content_hash, review: version.review, step };
        const signed = await move(version, action, { ...values, ...shown });
        notify(`${titleOf(signed)}: ${stateLook(signed.status).label}`);
      }}
    >
      {(form) => (
        <>
          <Facts
            rows={[
              [kindLabel(version.kind), titleOf(version)],
              [t("Content hash"), <Code key="hash">{version.content_hash.slice(0, 16)}</Code>],
              [t("Step"), step !== null && version.approval?.steps[step]?.name],
              [t("Your signature means"), <b key="meaning">{words.meaning}</b>],
            ]}
          />
          <Text c="dimmed">{effectOf(action, version)}</Text>
          <Textarea
            label={against ? t("Reason") : t("Comment")}
            required={against}
            autosize
            minRows={2}
            {...form.getInputProps(field)}
          />
          <SignatureFields
            value={form.values}
            onChange={form.setValues}
            errors={{
              username: form.getInputProps("username").error,
              password: form.getInputProps("password").error,
            }}
          />
        </>
      )}
    </FormDialog>
  );
}
