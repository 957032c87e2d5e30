import { Modal, Text } from "@mantine/core";
import { t } from "i18next";
import { Suspense, useMemo, useState } from "react";
import type { Finding } from "@/api";
import type { SlotProps } from "@/documents/slots";
import { kindScreens } from "@/shell";
import { Findings, Loading } from "@/ui";
import type { Tests } from "./model";
import classes from "./proving.module.css";

interface Props {
  slot: SlotProps;
  missed: NonNullable<Tests["proof"]>["missed"];
  onClose: () => void;
}

/** The kind's own editor, in which what no test passes is marked as a finding would be. */
export function Coverage({ slot: { version, document }, missed, onClose }: Props) {
  const Editor = kindScreens(version.kind)?.Editor;
  const [focus, setFocus] = useState<Finding | null>(null);
  const findings = useMemo(
    () =>
      // A unit sequence's step and its end have one place.
      [...new Map(missed.map((each) => [`${each.element} ${each.where}`, each])).values()].map(
        (place): Finding => ({
          ...place,
          severity: "warning",
          code: "uncovered",
          message: t("Not reached by any test"),
          line: null,
          column: null,
          path: [],
        }),
      ),
    [missed],
  );
  return (
    <Modal
      opened
      fullScreen
      title={t("Coverage of {{name}}", { name: version.name })}
      onClose={onClose}
      classNames={{ content: classes.screen, body: classes.screenBody }}
    >
      <div className={classes.moment}>
        <Suspense fallback={<Loading />}>
          {Editor && (
            <Editor
              readOnly
              document={document}
              versionId={version.id}
              findings={findings}
              focus={focus}
              onChange={() => {}}
            />
          )}
        </Suspense>
      </div>
      <div className={classes.missed}>
        {missed.length === 0 && <Text>{t("The tests pass every step and transition.")}</Text>}
        <Findings findings={findings} onSelect={(finding) => setFocus({ ...finding })} />
      </div>
    </Modal>
  );
}
