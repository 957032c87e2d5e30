/** Says when input is locked, or runs under a guest's name. It covers nothing: values and alarms stay in view. */
import { Button, Menu, Text } from "@mantine/core";
import { type Icon, IconLock, IconUser, IconUserShare } from "@tabler/icons-react";
import { t } from "i18next";
import { useEffect, useState } from "react";
import { Link } from "react-router";
import { api } from "@/api";
import { refreshSession } from "@/shell";
import { Dialog, notifyProblem } from "@/ui";
import classes from "./accounts.module.css";
import { useOwnAccount } from "./model";
import { PasswordDialog, SecondFactorDialog } from "./OwnCredentials";
import SignIn from "./SignIn";

const REPORT_INPUT_EVERY_MS = 20_000;
const ASK_FOR_GUEST = "phaseline:guest";

function useIdleLock() {
  const session = useOwnAccount();
  const { locked } = session;
  useEffect(() => {
    const seconds = Math.min(session.locks_in || Infinity, session.guest?.seconds ?? Infinity);
    if (seconds === Infinity) return;
    const timer = setTimeout(refreshSession, seconds * 1000 + 300);
    return () => clearTimeout(timer);
  }, [session]);
  useEffect(() => {
    if (locked) return;
    let reported = 0;
    function report() {
      if (Date.now() - reported < REPORT_INPUT_EVERY_MS) return;
      reported = Date.now();
      api.POST("/api/v1/session/activity/").catch(refreshSession);
    }
    const kinds = ["pointerdown", "keydown", "wheel"];
    for (const kind of kinds) addEventListener(kind, report, { capture: true, passive: true });
    return () => {
      for (const kind of kinds) removeEventListener(kind, report, { capture: true });
    };
  }, [locked]);
}

function Bar(props: { icon: Icon; text: string; action: string; onAction: () => void }) {
  return (
    <div role="status" className={classes.bar}>
      <props.icon size={17} />
      <span>{props.text}</span>
      <Button variant="default" onClick={props.onAction}>
        {props.action}
      </Button>
    </div>
  );
}

export function SessionBar() {
  const { locked, duty, guest, username } = useOwnAccount();
  const [dialog, setDialog] = useState<"unlock" | "guest" | "duty" | null>(duty && !locked ? "duty" : null);
  useIdleLock();
  useEffect(() => {
    const open = () => setDialog("guest");
    addEventListener(ASK_FOR_GUEST, open);
    return () => removeEventListener(ASK_FOR_GUEST, open);
  }, []);
  function close() {
    setDialog(null);
    refreshSession();
  }
  return (
    <>
      {locked && (
        <Bar
          icon={IconLock}
          text={t("This screen is locked. Hold, Stop and Abort still work.")}
          action={t("Unlock")}
          onAction={() => setDialog("unlock")}
        />
      )}
      {!locked && duty && (
        <Bar
          icon={IconLock}
          text={
            duty === "password"
              ? t("Change your password before you change anything else.")
              : t("Set up a second factor before you change anything else.")
          }
          action={t("Do it now")}
          onAction={() => setDialog("duty")}
        />
      )}
      {guest && (
        <Bar
          icon={IconUserShare}
          text={t("The next action is done and recorded as {{name}}.", { name: guest.full_name })}
          action={t("Cancel")}
          onAction={() => api.DELETE("/api/v1/session/guest/").then(refreshSession, notifyProblem)}
        />
      )}
      {dialog === "unlock" && (
        <Dialog title={t("Unlock this screen")} size="xs" onClose={close}>
          <SignIn username={username} submitLabel={t("Unlock")} onDone={close} />
        </Dialog>
      )}
      {dialog === "guest" && (
        <Dialog title={t("Sign in for one action")} size="xs" onClose={close}>
          <Text mb="sm">
            {t("The next action on this screen uses your rights and is recorded as yours.")}
          </Text>
          <SignIn url="/api/v1/session/guest/" onDone={close} />
        </Dialog>
      )}
      {dialog === "duty" && duty === "password" && <PasswordDialog onClose={close} />}
      {dialog === "duty" && duty === "second-factor" && <SecondFactorDialog onClose={close} />}
    </>
  );
}

export function AccountMenu() {
  return (
    <>
      <Menu.Item component={Link} to="/account" leftSection={<IconUser size={15} />}>
        {t("Your account")}
      </Menu.Item>
      <Menu.Item
        leftSection={<IconUserShare size={15} />}
        onClick={() => dispatchEvent(new Event(ASK_FOR_GUEST))}
      >
        {t("Sign in for one action")}
      </Menu.Item>
      <Menu.Item
        leftSection={<IconLock size={15} />}
        onClick={() => api.POST("/api/v1/session/lock/").then(refreshSession, notifyProblem)}
      >
        {t("Lock the screen")}
      </Menu.Item>
    </>
  );
}
