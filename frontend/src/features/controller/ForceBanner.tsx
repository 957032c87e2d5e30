import { IconLock } from "@tabler/icons-react";
import { t } from "i18next";
import { Link } from "react-router";
import { type ControllerHealth, controllersOf, useHealth } from "@/live";
import classes from "./controller.module.css";

/** A force is easy to forget, so every screen says that there is one. */
export function ForceBanner() {
  const controllers: (ControllerHealth & { forces?: number })[] = controllersOf(useHealth());
  const forcing = controllers.filter((each) => each.forces);
  if (forcing.length === 0) return null;
  return (
    <div className={classes.banner} data-tone="forced" role="status">
      <IconLock size={15} aria-hidden />
      {forcing.map(({ id, name, forces }) => (
        <Link key={id} to={`/panels/${id}?tab=watch`}>
          {t("{{count}} tags are forced on {{name}}", {
            count: forces,
            name,
            defaultValue_one: "1 tag is forced on {{name}}",
          })}
        </Link>
      ))}
    </div>
  );
}
