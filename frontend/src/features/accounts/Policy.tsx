import { Button, Checkbox, Group, NumberInput, Select, SimpleGrid, Text, TextInput } from "@mantine/core";
import { IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { api, type Schema, useGet } from "@/api";
import { Form, IconButton, Loaded, notify, Page, Panel } from "@/ui";
import { ROLE_OPTIONS } from "./model";

const NUMBERS: [title: string, fields: [name: string, label: string, description?: string][]][] = [
  [
    t("Passwords"),
    [
      ["password_length", t("Least length")],
      ["password_history", t("Earlier passwords that cannot be used again")],
      ["password_days", t("Days until it must be changed"), t("0: never.")],
    ],
  ],
  [
    t("Locks"),
    [
      ["lockout_failures", t("Failures that lock an account")],
      ["lockout_minutes", t("Minutes that it stays locked")],
      ["idle_minutes", t("Idle minutes that lock a screen"), t("0: never.")],
    ],
  ],
  [
    t("Alarms and records"),
    [
      ["shelve_hours", t("Longest shelving of an alarm, in hours")],
      ["storage_percent", t("Alarm when the disk is this full, in %")],
      ["release_signers", t("Reviewers who must sign a batch off")],
    ],
  ],
];

export default function Policy() {
  const query = useGet<Schema<"Policy">>("/api/v1/policy/", ["policy"]);
  return (
    <Page
      title={t("Policy")}
      description={t("It holds for the whole plant. Every change is recorded with its reason.")}
    >
      <Loaded query={query}>
        {(policy) => (
          <Form
            key={JSON.stringify(policy)}
            initial={{ ...policy, signed_commands: policy.signed_commands ?? [], reason: "" }}
            onSubmit={(body) =>
              api.PUT("/api/v1/policy/", { body }).then(() => notify(t("The policy is saved.")))
            }
          >
            {(form) => (
              <>
                <SimpleGrid cols={{ base: 1, md: 3 }} spacing="sm">
                  {NUMBERS.map(([title, fields], index) => (
                    <Panel key={title} title={title}>
                      {fields.map(([name, label, description]) => (
                        <NumberInput
                          key={name}
                          mb="xs"
                          min={0}
                          allowDecimal={false}
                          label={label}
                          description={description}
                          {...form.getInputProps(name)}
                        />
                      ))}
                      {index === 0 && (
                        <Checkbox
                          label={t("Everyone needs a second factor")}
                          {...form.getInputProps("second_factor_required", { type: "checkbox" })}
                        />
                      )}
                    </Panel>
                  ))}
                </SimpleGrid>
                <Panel
                  title={t("Commands and values that must be signed")}
                  actions={
                    <Button
                      variant="default"
                      onClick={() =>
                        form.insertListItem("signed_commands", {
                          command: "",
                          target: "",
                          checked: false,
                          checker_role: "",
                        })
                      }
                    >
                      {t("Add a rule")}
                    </Button>
                  }
                >
                  <Text c="dimmed">
                    {t(
                      "Name a command, such as Start, SetValue or Force; * and ? are wildcards. Hold, Stop and Abort never wait for a signature.",
                    )}
                  </Text>
                  {form.values.signed_commands.map((rule, index) => {
                    const field = (name: string) => `signed_commands.${index}.${name}`;
                    return (
                      <Group key={index} mt="xs" align="flex-end">
                        <TextInput label={t("Command")} {...form.getInputProps(field("command"))} />
                        <TextInput
                          w={260}
                          label={t("Only for this value, step or tag")}
                          {...form.getInputProps(field("target"))}
                        />
                        <Checkbox
                          mb={6}
                          label={t("A second person checks")}
                          {...form.getInputProps(field("checked"), { type: "checkbox" })}
                        />
                        <Select
                          label={t("Role of that person")}
                          placeholder={t("Any who operates")}
                          clearable
                          disabled={!rule.checked}
                          data={ROLE_OPTIONS}
                          value={rule.checker_role || null}
                          onChange={(role) => form.setFieldValue(field("checker_role"), role ?? "")}
                        />
                        <IconButton
                          label={t("Remove the rule")}
                          icon={IconTrash}
                          onClick={() => form.removeListItem("signed_commands", index)}
                        />
                      </Group>
                    );
                  })}
                </Panel>
                <TextInput
                  label={t("Reason for the change")}
                  required
                  maw={520}
                  {...form.getInputProps("reason")}
                />
              </>
            )}
          </Form>
        )}
      </Loaded>
    </Page>
  );
}
