import { type MantineColorScheme, Menu, UnstyledButton, useMantineColorScheme } from "@mantine/core";
import { IconApi, IconCheck, IconChevronDown, IconLogout, IconUserCircle } from "@tabler/icons-react";
import i18next, { t } from "i18next";
import { notifyProblem } from "@/ui/notify";
import { chooseLanguage, LANGUAGES, type Language } from "./language";
import { Slots } from "./Slots";
import { signOut, useSession } from "./session";
import classes from "./shell.module.css";

const SCHEMES: [MantineColorScheme, string][] = [
  ["light", t("Light")],
  ["dark", t("Dark")],
  ["auto", t("As the system")],
];

function Tick({ on }: { on: boolean }) {
  return <IconCheck size={15} visibility={on ? "visible" : "hidden"} />;
}

export function UserMenu() {
  const session = useSession();
  const { colorScheme, setColorScheme } = useMantineColorScheme();
  return (
    <Menu position="bottom-end" width={230}>
      <Menu.Target>
        <UnstyledButton className={classes.user}>
          <IconUserCircle size={20} stroke={1.5} />
          <span>{session.full_name || session.username}</span>
          <IconChevronDown size={14} />
        </UnstyledButton>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label>{t("Signed in as {{name}}", { name: session.username })}</Menu.Label>
        <Slots name="userMenu" />
        <Menu.Item component="a" href="/api/docs/" target="_blank" leftSection={<IconApi size={15} />}>
          {t("API reference")}
        </Menu.Item>
        <Menu.Divider />
        <Menu.Label>{t("Appearance")}</Menu.Label>
        {SCHEMES.map(([scheme, label]) => (
          <Menu.Item
            key={scheme}
            aria-current={scheme === colorScheme}
            leftSection={<Tick on={scheme === colorScheme} />}
            onClick={() => setColorScheme(scheme)}
          >
            {label}
          </Menu.Item>
        ))}
        <Menu.Label>{t("Language")}</Menu.Label>
        {Object.entries(LANGUAGES).map(([code, name]) => (
          <Menu.Item
            key={code}
            lang={code}
            aria-current={code === i18next.language}
            leftSection={<Tick on={code === i18next.language} />}
            onClick={() => chooseLanguage(code as Language)}
          >
            {name}
          </Menu.Item>
        ))}
        <Menu.Divider />
        <Menu.Item leftSection={<IconLogout size={15} />} onClick={() => signOut().catch(notifyProblem)}>
          {t("Sign out")}
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
