import { IconShieldLock, IconUsers } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import { setSigner } from "@/runs";
import type { Feature } from "@/shell";
import { askSignatures } from "./askSignatures";
import { AccountMenu, SessionBar } from "./SessionBar";
import SignIn from "./SignIn";
import { handOver } from "./singleSignOn";

handOver();
setSigner(askSignatures);

export default {
  signIn: SignIn,
  routes: [
    { path: "/account", Component: lazy(() => import("./OwnAccount")) },
    { path: "/accounts", Component: lazy(() => import("./People")), permission: "accounts.vouch" },
    { path: "/policy", Component: lazy(() => import("./Policy")), permission: "accounts.manage" },
  ],
  nav: [
    {
      label: t("Accounts"),
      to: "/accounts",
      icon: IconUsers,
      group: "admin",
      order: 10,
      permission: "accounts.manage",
    },
    {
      label: t("Policy"),
      to: "/policy",
      icon: IconShieldLock,
      group: "admin",
      order: 20,
      permission: "accounts.manage",
    },
  ],
  slots: { banner: SessionBar, userMenu: AccountMenu },
  actions: () => ({
    "login.succeeded": t("Signed in"),
    "login.failed": t("Sign-in failed"),
    "login.ended": t("Signed out"),
    "login.guest": t("Signed in for one action"),
    "login.screen_locked": t("Screen locked"),
    "signing.failed": t("Signing failed"),
    "signature.given": t("Signed"),
    "request.refused": t("Request refused"),
    "account.created": t("Account created"),
    "account.changed": t("Account changed"),
    "account.reset": t("Account reset"),
    "account.vouched": t("Account vouched for"),
    "account.locked": t("Account locked out"),
    "account.unlocked": t("Account unlocked"),
    "account.password_changed": t("Password changed"),
    "account.second_factor_begun": t("Second factor requested"),
    "account.second_factor_added": t("Second factor switched on"),
    "token.issued": t("Token issued"),
    "token.revoked": t("Token revoked"),
    "policy.changed": t("Policy changed"),
  }),
} satisfies Feature;
