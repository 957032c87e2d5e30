import { Fieldset, Stack, Text } from "@mantine/core";
import { randomId } from "@mantine/hooks";
import { modals } from "@mantine/modals";
import { t } from "i18next";
import type { Problem } from "@/api";
import { Form } from "@/ui";
import { roleNames } from "./model";
import { NO_CREDENTIALS, SignatureFields } from "./SignatureFields";
import type { Credentials } from "./singleSignOn";

type Part = "done" | "checked";
type Signatures = Partial<Record<Part, Credentials>>;

/** For a command that the policy lets pass only when signed. Null means that the user gave up. */
export function askSignatures(problem: Problem): Promise<Signatures | null> {
  const needs = problem.body.needs as Part[];
  const roles = roleNames(problem.body.checker_roles as string[]);
  const legends = {
    done: t("Done by"),
    checked: roles ? t("Checked by another person ({{roles}})", { roles }) : t("Checked by another person"),
  };
  const incomplete = (given?: Credentials) =>
    given && !(given.username && given.password) ? t("Give the user ID and the password.") : null;
  return new Promise((resolve) => {
    const modalId = randomId();
    modals.open({
      modalId,
      title: t("Sign this command"),
      zIndex: 250,
      onClose: () => resolve(null),
      children: (
        <Form<Signatures>
          initial={Object.fromEntries(needs.map((part) => [part, NO_CREDENTIALS]))}
          validate={({ done, checked }) => ({ done: incomplete(done), checked: incomplete(checked) })}
          submitLabel={t("Sign")}
          onSubmit={resolve}
          onClose={() => modals.close(modalId)}
        >
          {(form) => (
            <>
              <Text>{problem.message}</Text>
              {needs.map((part) => (
                <Fieldset key={part} legend={legends[part]}>
                  <Stack gap="xs">
                    <SignatureFields
                      autoFocus={part === "done"}
                      value={form.values[part] ?? NO_CREDENTIALS}
                      errors={{ password: form.errors[part] }}
                      onChange={(value) => form.setFieldValue(part, value)}
                    />
                  </Stack>
                </Fieldset>
              ))}
            </>
          )}
        </Form>
      ),
    });
  });
}
