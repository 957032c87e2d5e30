/** Commands to a controller, which may ask for a confirmation or its password first. */
import { PasswordInput, Text } from "@mantine/core";
import { randomId } from "@mantine/hooks";
import { modals } from "@mantine/modals";
import { t } from "i18next";
import { Problem, request } from "@/api";
import { giveCommand } from "@/runs/send";
import { useCan } from "@/shell";
import { confirm, Form, notifyProblem } from "@/ui";
import { type Online, routeOf } from "./model";

export function askPassword(id: number): Promise<boolean> {
  return new Promise((resolve) => {
    const modalId = randomId();
    modals.open({
      modalId,
      title: t("The controller's password"),
      zIndex: 260,
      onClose: () => resolve(false),
      children: (
        <Form
          initial={{ password: "" }}
          submitLabel={t("Continue")}
          onSubmit={(body) => request("POST", routeOf({ id }, "unlock"), { body }).then(() => resolve(true))}
          onClose={() => modals.close(modalId)}
        >
          {(form) => (
            <>
              <Text c="dimmed">
                {t("This controller has a password of its own. It is not your account's.")}
              </Text>
              <PasswordInput
                label={t("Password")}
                autoComplete="off"
                data-autofocus
                {...form.getInputProps("password")}
              />
            </>
          )}
        </Form>
      ),
    });
  });
}

/** Tries again once the protection has what it asked for. Undefined if the user gave up. */
export async function guarded<Result>(
  attempt: (more: object) => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await attempt({});
  } catch (failure) {
    const { code, controller } = Problem.of(failure).body;
    if (code === "controller-password")
      return (await askPassword(Number(controller))) ? attempt({}) : undefined;
    if (code !== "controller-confirmation") throw failure;
    const effect = t("This controller is set to have each change of its mode confirmed.");
    const answer = await confirm({ title: t("Change the mode?"), effect, action: t("Confirm") });
    return answer ? attempt({ confirmed: true }) : undefined;
  }
}

export function command(online: Online, name: string, args: object = {}) {
  return guarded((more) =>
    giveCommand(`/api/v1/runs/${online.run}/commands/`, { command: name, ...args, ...more }),
  );
}

const OPERATING = ["Select", "Shutdown", "PowerOn", "ClearStatistics"];

export function useCommands(online: Online) {
  const may = useCan();
  const permitted = (name: string) =>
    may(
      name === "SetVariables"
        ? "tags.modify"
        : OPERATING.includes(name)
          ? "controller.operate"
          : "controller.engineer",
    );
  const send = (name: string, args?: object) => command(online, name, args).catch(notifyProblem);
  return {
    permitted,
    send,
    can: (name: string) => !online.lost && online.allowed.includes(name) && permitted(name),
    async sendIfSure(name: string, question: Parameters<typeof confirm>[0], args?: object) {
      const answer = await confirm({ danger: true, reason: "optional", ...question });
      if (answer) await send(name, { ...args, ...answer, confirmed: true });
    },
  };
}
