import { Button, Group, Stack, Text, Textarea } from "@mantine/core";
import { randomId } from "@mantine/hooks";
import { modals } from "@mantine/modals";
import { t } from "i18next";
import { type ReactNode, useState } from "react";

interface Question {
  /** Names the target: "Abort batch B-17?" */
  title: string;
  /** What will happen. */
  effect: ReactNode;
  /** The button's verb: "Abort". */
  action: string;
  danger?: boolean;
  reason?: "required" | "optional";
}

type Answer = { reason: string } | null;

function Confirmation({ question, answer }: { question: Question; answer: (answer: Answer) => void }) {
  const [reason, setReason] = useState("");
  const [error, setError] = useState("");
  function accept() {
    if (question.reason === "required" && !reason.trim()) setError(t("Give a reason."));
    else answer({ reason: reason.trim() });
  }
  return (
    <Stack gap="sm">
      <Text component="div">{question.effect}</Text>
      {question.reason && (
        <Textarea
          label={t("Reason")}
          required={question.reason === "required"}
          placeholder={question.reason === "optional" ? t("Optional") : undefined}
          autosize
          minRows={2}
          value={reason}
          error={!reason && error}
          onChange={(event) => setReason(event.currentTarget.value)}
        />
      )}
      <Group justify="flex-end" gap="xs" mt="xs">
        <Button variant="default" data-autofocus onClick={() => answer(null)}>
          {t("Cancel")}
        </Button>
        <Button color={question.danger ? "red" : undefined} onClick={accept}>
          {question.action}
        </Button>
      </Group>
    </Stack>
  );
}

/** Asks before something grave, with the focus on Cancel. Null means no. */
export function confirm(question: Question): Promise<Answer> {
  return new Promise((resolve) => {
    const modalId = randomId();
    function answer(given: Answer) {
      resolve(given);
      modals.close(modalId);
    }
    modals.open({
      modalId,
      title: question.title,
      zIndex: 250,
      onClose: () => resolve(null),
      children: <Confirmation key={modalId} question={question} answer={answer} />,
    });
  });
}
