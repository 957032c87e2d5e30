import { Anchor, Breadcrumbs, Text } from "@mantine/core";
import { t } from "i18next";
import { useMemo } from "react";
import { useSearchParams } from "react-router";
import { useSetParams } from "@/ui";
import { enter, type Level, levelAt, lineage, locate, members, pathOf, topLevel } from "./model/levels";
import { isConnector, type Recipe } from "./model/types";
import { labelOf } from "./words";

const TOP = "/";

/** Down through the levels that hold nothing but one block. */
function firstDetailed(level: Level): Level {
  const [only, ...others] = members(level).filter((each) => !isConnector(each));
  return only?.type === "block" && others.length === 0 ? firstDetailed(enter(level, only)) : level;
}

/** Where in a recipe the user is: the level, and the element selected there. Both stand in the address. */
export function usePlace(recipe: Recipe, { detailed = false } = {}) {
  const [params] = useSearchParams();
  const setParams = useSetParams();
  const path = params.get("path");
  const level = useMemo(
    () => (path === null && detailed ? firstDetailed(topLevel(recipe)) : levelAt(recipe, path ?? TOP)),
    [recipe, path, detailed],
  );
  return {
    level,
    selected: params.get("el"),
    select: (id: string | null) => setParams({ el: id }),
    /** Goes down into a block of this level. */
    open: (id: string) => setParams({ path: pathOf(level, id), el: null }, { push: true }),
    goTo: (to: Level) => setParams({ path: to.path || TOP, el: null }, { push: true }),
    /** Selects the element at a path, on whichever level it is. */
    show(target: string) {
      const found = locate(recipe, target);
      setParams({ path: found.level.path || TOP, el: found.id, tab: null });
    },
  };
}

export type Place = ReturnType<typeof usePlace>;

/** The way back up from a block. */
export function Trail({ recipe, place }: { recipe: Recipe; place: Place }) {
  if (!place.level.parent) return null;
  return (
    <nav aria-label={t("Levels")}>
      <Breadcrumbs separator="›" separatorMargin={6}>
        {lineage(place.level).map((level) => {
          const label = level.block ? labelOf(level.block) : recipe.name;
          return level === place.level ? (
            <Text key={level.path} fw={600} aria-current="location">
              {label}
            </Text>
          ) : (
            <Anchor
              key={level.path}
              component="button"
              type="button"
              py={5}
              onClick={() => place.goTo(level)}
            >
              {label}
            </Anchor>
          );
        })}
      </Breadcrumbs>
    </nav>
  );
}
