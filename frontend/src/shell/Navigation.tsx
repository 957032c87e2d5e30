import { useLocalStorage } from "@mantine/hooks";
import { IconChevronDown } from "@tabler/icons-react";
import { t } from "i18next";
import { Suspense } from "react";
import { Link, type Location, useLocation } from "react-router";
import type { NavEntry, NavGroup } from "./feature";
import { features } from "./registry";
import { useSection } from "./section";
import { useCan } from "./session";
import classes from "./shell.module.css";

const GROUPS: Record<NavGroup, string> = {
  operate: t("Operate"),
  author: t("Author"),
  review: t("Review"),
  plant: t("Plant"),
  admin: t("Administer"),
};

export function useNavEntries(): NavEntry[] {
  const can = useCan();
  return (
    features
      .flatMap((feature) => feature.nav ?? [])
      // The features are fixed at start, so these hooks are called in the same order each time.
      .filter(({ useShown: shown, permission }) => (shown?.() ?? true) && can(permission))
      .sort((a, b) => a.order - b.order)
  );
}

function leadsTo(entry: NavEntry, location: Location): boolean {
  const [path, query] = entry.to.split("?");
  const params = new URLSearchParams(location.search);
  return (
    (location.pathname === path || location.pathname.startsWith(`${path}/`)) &&
    [...new URLSearchParams(query)].every(([key, value]) => params.get(key) === value)
  );
}

export function Navigation({ floating, onChoose }: { floating: boolean; onChoose: () => void }) {
  const location = useLocation();
  const entries = useNavEntries();
  const can = useCan();
  const administers = entries.some((entry) => entry.group === "admin");
  const [folded, setFolded] = useLocalStorage<string[]>({
    key: "phaseline.navigation-folded",
    // Whoever administers but writes no documents would else find their own pages below the window's edge.
    defaultValue: administers && !can("documents.edit") ? ["author"] : [],
    getInitialValueInEffect: false,
  });
  const section = useSection();
  const [current = entries.find((each) => each.to === section)] = entries
    .filter((each) => leadsTo(each, location))
    .sort((a, b) => b.to.length - a.to.length);
  return (
    <nav className={classes.nav} data-floating={floating || undefined} aria-label={t("Main")}>
      {Object.entries(GROUPS).map(([group, label]) => {
        const members = entries.filter((entry) => entry.group === group);
        if (members.length === 0) return null;
        return (
          <details
            key={group}
            open={!folded.includes(group)}
            onToggle={({ currentTarget: { open } }) =>
              setFolded((before) => [...before.filter((each) => each !== group), ...(open ? [] : [group])])
            }
          >
            <summary className={classes.navGroup}>
              {label}
              <IconChevronDown size={13} />
            </summary>
            <ul aria-label={label}>
              {members.map((entry) => (
                <li key={entry.to}>
                  <Link
                    to={entry.to}
                    aria-current={entry === current ? "page" : undefined}
                    onClick={onChoose}
                  >
                    <entry.icon size={17} stroke={1.6} />
                    <span className={classes.navLabel}>{entry.label}</span>
                    <Suspense>{entry.Badge && <entry.Badge />}</Suspense>
                  </Link>
                </li>
              ))}
            </ul>
          </details>
        );
      })}
    </nav>
  );
}
