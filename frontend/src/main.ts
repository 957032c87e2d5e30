import "@fontsource-variable/inter/index.css";
import "@mantine/core/styles.layer.css";
import "@mantine/notifications/styles.layer.css";
import "@/shell/theme.css";
import { loadLanguage } from "@/shell/language";

// The catalogue comes first, so that any module may call t() while it loads.
loadLanguage()
  .then(() => import("@/shell/App"))
  .then((app) => app.start());
