/** The hierarchy: a recipe's procedure and those of its blocks, each seen with what is passed down to it. */
import { cellStep, changeCell, changeColumn, findCell, mergeOverrides } from "./matrix";
import {
  type Block,
  type Element,
  type Overrides,
  type Procedure,
  type Recipe,
  type Settings,
  withKey,
} from "./types";

export interface Level {
  /** Empty at the top. */
  path: string;
  body: Procedure;
  block?: Block;
  parent?: Level;
  /** For the steps that name none. */
  unit: string;
  overrides: Overrides;
}

export const pathOf = (level: Level, id: string) => (level.path ? `${level.path}/${id}` : id);

export function topLevel(recipe: Recipe): Level {
  return { path: "", body: recipe.body, unit: recipe.unit, overrides: {} };
}

/** The elements as they run: of a matrix its active cells, and all with the overrides from above. */
export function members(level: Level): Element[] {
  const { matrix, elements } = level.body;
  const own = matrix
    ? matrix.rows.flatMap((row) =>
        matrix.columns
          .filter((column) => row.cells[column.id]?.active)
          .map((column) => cellStep(row, column)),
      )
    : elements;
  return own.map((each) =>
    "settings" in each && level.overrides[each.id]
      ? { ...each, settings: { ...each.settings, ...level.overrides[each.id] } }
      : each,
  );
}

export function enter(level: Level, block: Block): Level {
  const prefix = `${block.id}/`;
  const passed = Object.entries(level.overrides).flatMap(([path, settings]) =>
    path.startsWith(prefix) ? [[path.slice(prefix.length), settings]] : [],
  );
  return {
    path: pathOf(level, block.id),
    body: block.body,
    block,
    parent: level,
    unit: block.unit || level.unit,
    overrides: mergeOverrides(block.overrides, Object.fromEntries(passed)),
  };
}

/** The deepest level that `path` leads to or into. IDs may hold a slash, so the path is matched, not split. */
export function levelAt(recipe: Recipe, path: string): Level {
  let level = topLevel(recipe);
  for (;;) {
    const candidates = [...members(level), ...(level.body.matrix?.columns ?? [])];
    const block = candidates.find(
      (each): each is Block => each.type === "block" && `${path}/`.startsWith(`${pathOf(level, each.id)}/`),
    );
    if (!block) return level;
    level = enter(level, block);
  }
}

/** The level that shows the element at `path`, and its ID there. */
export function locate(recipe: Recipe, path: string): { level: Level; id: string } {
  const deepest = levelAt(recipe, path);
  const level = deepest.path === path ? (deepest.parent ?? deepest) : deepest;
  return { level, id: level.path ? path.slice(level.path.length + 1) : path };
}

/** From the top down to this one. */
export function lineage(level: Level): Level[] {
  return level.parent ? [...lineage(level.parent), level] : [level];
}

export interface Member {
  level: Level;
  element: Element;
  path: string;
}

export function everyMember(level: Level): Member[] {
  return members(level).flatMap((element) => [
    { level, element, path: pathOf(level, element.id) },
    ...(element.type === "block" ? everyMember(enter(level, element)) : []),
  ]);
}

/** Gives each finding or change the ID under which this level shows it: one inside a block marks the block. */
export function seenFrom<Item extends { element: string | null }>(level: Level, items: Item[]): Item[] {
  const prefix = pathOf(level, "");
  const blocks = members(level).filter((each) => each.type === "block");
  return items.flatMap((item) => {
    if (!item.element?.startsWith(prefix)) return [];
    const id = item.element.slice(prefix.length);
    const around = blocks.find((each) => id.startsWith(`${each.id}/`));
    return [{ ...item, element: around?.id ?? id, ...(around && "field" in item && { field: id }) }];
  });
}

/** The outermost level that is a template's copy. Within it only values can change. */
export function instanceAround(level: Level): Level | undefined {
  return lineage(level).find((each) => each.block?.template);
}

/** Replaces the element or the matrix column of the same ID. */
export function withElement(body: Procedure, element: Element): Procedure {
  if (body.matrix && (element.type === "phase" || element.type === "block"))
    return { ...body, matrix: changeColumn(body.matrix, element) };
  return { ...body, elements: body.elements.map((each) => (each.id === element.id ? element : each)) };
}

/** The block as it is stored: for a matrix cell, its column. */
function stored(body: Procedure, id: string): Block {
  const { matrix } = body;
  return (
    matrix
      ? (findCell(matrix, id)?.column ?? matrix.columns.find((each) => each.id === id))
      : body.elements.find((each) => each.id === id)
  ) as Block;
}

export function withBody(recipe: Recipe, level: Level, body: Procedure): Recipe {
  const { parent, block } = level;
  if (!parent || !block) return { ...recipe, body };
  return withBody(recipe, parent, withElement(parent.body, { ...stored(parent.body, block.id), body }));
}

/** What a template's instance itself overrides of the step at `path`, and a way to replace that. */
export function overrideOf(recipe: Recipe, instance: Level, path: string) {
  const parent = instance.parent as Level;
  const { matrix } = parent.body;
  const id = (instance.block as Block).id;
  const place = matrix && findCell(matrix, id);
  const block = stored(parent.body, id);
  const all = place ? place.cell.overrides : block.overrides;
  const key = path.slice(instance.path.length + 1);
  return {
    own: all[key] ?? {},
    replace(settings: Settings): Recipe {
      const overrides = withKey(all, key, Object.keys(settings).length > 0 ? settings : null);
      const body =
        matrix && place
          ? { ...parent.body, matrix: changeCell(matrix, place.row.id, place.column.id, { overrides }) }
          : withElement(parent.body, { ...block, overrides });
      return withBody(recipe, parent, body);
    },
  };
}
