/** Edits of a chart's structure. Each keeps a sound chart connected, and returns what to select next. */
import { create, link } from "./create";
import { type Element, isConnector, type Link, type Procedure } from "./types";

export type Structure = "alternative" | "parallel" | "loop";

export interface Edited {
  body: Procedure;
  select: string | null;
}

/** Elements with one way in, at `first`, and one way out, at `last`. */
export interface Fragment {
  elements: Element[];
  links: Link[];
  first: string;
  last: string;
  select: string;
}

const outs = (body: Procedure, id: string) => body.links.filter((each) => each.source === id);
const ins = (body: Procedure, id: string) => body.links.filter((each) => each.target === id);
const typeOf = (body: Procedure, id: string) => body.elements.find((each) => each.id === id)?.type;
const idsOf = (body: Procedure, type: Element["type"]) =>
  body.elements.filter((each) => each.type === type).map((each) => each.id);
const reversed = (body: Procedure) => ({
  ...body,
  links: body.links.map((each) => link(each.target, each.source)),
});

function chain(...elements: Element[]): Link[] {
  return elements.slice(1).map((each, index) => link((elements[index] as Element).id, each.id));
}

export function single(element: Element): Fragment {
  return { elements: [element], links: [], first: element.id, last: element.id, select: element.id };
}

/** A structure around `inner`. `another` is the step for a second parallel branch. */
export function structure(kind: Structure, inner: Element, another: Element): Fragment {
  const [one, two] = [create("transition"), create("transition")];
  if (kind === "parallel") {
    const [split, join] = [create("split"), create("join")];
    const links = [...chain(split, inner, join), ...chain(split, another, join)];
    return {
      elements: [split, inner, another, join],
      links,
      first: split.id,
      last: join.id,
      select: another.id,
    };
  }
  const branch = create("branch");
  if (kind === "alternative") {
    const merge = create("merge");
    const links = [...chain(branch, one, inner, merge), ...chain(branch, two, merge)];
    return {
      elements: [branch, one, inner, two, merge],
      links,
      first: branch.id,
      last: merge.id,
      select: one.id,
    };
  }
  const target = create("target");
  const links = [...chain(target, inner, branch, one), ...chain(branch, two, target)];
  return {
    elements: [target, inner, branch, one, two],
    links,
    first: target.id,
    last: one.id,
    select: one.id,
  };
}

/** Puts a fragment into one link, which keeps its place among the links that leave its source. */
export function insertAt(body: Procedure, at: { source: string; target: string }, part: Fragment): Edited {
  const links = body.links.flatMap((each) =>
    each.source === at.source && each.target === at.target
      ? [{ ...each, target: part.first }, ...part.links, link(part.last, each.target)]
      : [each],
  );
  const after = body.elements.findIndex((each) => each.id === at.source) + 1;
  return {
    body: { ...body, elements: body.elements.toSpliced(after, 0, ...part.elements), links },
    select: part.select,
  };
}

/** The link into which "before" or "after" an element inserts. Behind the end, that is before it. */
export function linkBeside(body: Procedure, id: string | null, side: "before" | "after"): Link | undefined {
  const anchor = id ?? body.elements.find((each) => each.type === "end")?.id ?? "";
  const [before, after] = [ins(body, anchor)[0], outs(body, anchor)[0]];
  return side === "before" ? (before ?? after) : (after ?? before);
}

export function wrap(body: Procedure, inner: Element, kind: Structure, another: Element): Edited {
  const part = structure(kind, inner, another);
  const links = body.links.map((each) => ({
    ...each,
    source: each.source === inner.id ? part.last : each.source,
    target: each.target === inner.id ? part.first : each.target,
  }));
  const elements = body.elements.flatMap((each) => (each.id === inner.id ? part.elements : [each]));
  return { body: { ...body, elements, links: [...links, ...part.links] }, select: part.select };
}

/** Nearest first. The search does not go on from an element at which `stop` holds. */
function reach(body: Procedure, from: string[], stop: (id: string) => boolean = () => false): Set<string> {
  const leaving = Map.groupBy(body.links, (each) => each.source);
  const found = new Set(from);
  for (const id of found) if (!stop(id)) for (const each of leaving.get(id) ?? []) found.add(each.target);
  return found;
}

/** The links that lead back to an element on the way to them. */
function loopsInto(body: Procedure, id: string): Link[] {
  const before = reach(body, idsOf(body, "begin"), (each) => each === id);
  return ins(body, id).filter((each) => !before.has(each.source));
}

/** Where all the ways out of a branch or a split meet again, without going round a loop. */
function closerOf(body: Procedure, opener: string): string | undefined {
  const back = new Set(idsOf(body, "target").flatMap((id) => loopsInto(body, id)));
  const forward = { ...body, links: body.links.filter((each) => !back.has(each)) };
  const [first, ...others] = outs(body, opener).map((each) =>
    reach(forward, [each.target], (id) => id === opener),
  );
  const wanted = typeOf(body, opener) === "split" ? "join" : "merge";
  return [...(first ?? [])].find((id) => typeOf(body, id) === wanted && others.every((way) => way.has(id)));
}

/** The branch or split that an element is, or closes. */
export function openerOf(body: Procedure, id: string): string | undefined {
  const openers = body.elements
    .filter((each) => each.type === "branch" || each.type === "split")
    .map((each) => each.id);
  if (openers.includes(id)) return id;
  const closes = typeOf(body, id) === "merge" || typeOf(body, id) === "join";
  return closes ? openers.find((each) => closerOf(body, each) === id) : undefined;
}

/** One more way out of a branch or a split, on the right. */
export function addPath(body: Procedure, opener: string, step: Element): Edited {
  const first = typeOf(body, opener) === "split" ? step : create("transition");
  const rightmost = reach(
    body,
    outs(body, opener)
      .slice(-1)
      .map((each) => each.target),
  );
  const closer = closerOf(body, opener) ?? [...rightmost].find((id) => typeOf(body, id) === "target");
  const links = [...body.links, link(opener, first.id), ...(closer ? [link(first.id, closer)] : [])];
  return { body: { ...body, elements: [...body.elements, first], links }, select: first.id };
}

/** A loop from behind `from` back to before `to`, which may enclose any stretch of the chart. */
export function loopBack(body: Procedure, from: string, to: string): Edited {
  const [target, branch, leave, again] = [
    create("target"),
    create("branch"),
    create("transition"),
    create("transition"),
  ];
  const links = body.links.map((each) => ({
    ...each,
    source: each.source === from ? leave.id : each.source,
    target: each.target === to ? target.id : each.target,
  }));
  links.push(
    link(target.id, to),
    link(from, branch.id),
    ...chain(branch, leave),
    ...chain(branch, again, target),
  );
  return {
    body: { ...body, elements: [...body.elements, target, branch, leave, again], links },
    select: leave.id,
  };
}

/** The elements from which the chart leads to this one. */
export function earlier(body: Procedure, id: string): Element[] {
  const found = reach(reversed(body), [id]);
  return body.elements.filter((each) => found.has(each.id));
}

function without(body: Procedure, gone: Set<string>): Procedure {
  return {
    ...body,
    elements: body.elements.filter((each) => !gone.has(each.id)),
    links: body.links.filter((each) => !gone.has(each.source) && !gone.has(each.target)),
  };
}

/** Takes an element out, and leads whatever led to it to `next`. */
function bypass(body: Procedure, id: string, next = outs(body, id).map((each) => each.target)): Procedure {
  const linked = (source: string, target: string) =>
    source === target || outs(body, source).some((each) => each.target === target);
  const links = body.links.flatMap((each) =>
    each.target === id
      ? next.filter((target) => !linked(each.source, target)).map((target) => ({ ...each, target }))
      : [each],
  );
  return without({ ...body, links }, new Set([id]));
}

/** Drops a way out of a branch or a split that has become a bare line, if another way leads there too. */
function dropBare(body: Procedure, source: string): Procedure {
  if (typeOf(body, source) !== "branch" && typeOf(body, source) !== "split") return body;
  for (const bare of outs(body, source)) {
    const rest = { ...body, links: body.links.filter((each) => each !== bare) };
    const onward = reach(rest, [source]);
    if (!idsOf(body, "end").some((id) => onward.has(id))) continue;
    const type = typeOf(body, bare.target);
    const loops = type === "target" && loopsInto(body, bare.target).includes(bare);
    if (loops || ((type === "merge" || type === "join") && closerOf(body, source) === bare.target))
      return rest;
  }
  return body;
}

/** Removes what the edit has cut off from the begin or left with no way on, and bars left with one line. */
function tidy(before: Procedure, after: Procedure): Procedure {
  const cutOff = (type: "begin" | "end", along: (body: Procedure) => Procedure) => {
    const [was, is] = [before, after].map((body) => reach(along(body), idsOf(body, type))) as [
      Set<string>,
      Set<string>,
    ];
    return after.elements
      .filter((each) => canRemove(each) && was.has(each.id) && !is.has(each.id))
      .map((each) => each.id);
  };
  let body = without(after, new Set([...cutOff("begin", (each) => each), ...cutOff("end", reversed)]));
  const oneLine = (from: Procedure, id: string) => ins(from, id).length === 1 && outs(from, id).length === 1;
  for (;;) {
    const needless = body.elements.find(
      (each) => isConnector(each) && oneLine(body, each.id) && !oneLine(before, each.id),
    );
    if (!needless) return body;
    body = bypass(body, needless.id);
  }
}

export function canRemove(element: Element): boolean {
  return element.type !== "begin" && element.type !== "end";
}

/** A bar goes with all that it encloses; a loop's target takes only the way back with it. */
export function remove(body: Procedure, id: string): Edited {
  const opener = openerOf(body, id);
  const [previous] = ins(body, opener ?? id).map((each) => each.source);
  let after: Procedure;
  if (opener) {
    after = bypass(body, opener, [closerOf(body, opener) ?? outs(body, opener)[0]?.target ?? []].flat());
  } else if (typeOf(body, id) === "target" && loopsInto(body, id).length > 0) {
    const back = loopsInto(body, id);
    after = { ...body, links: body.links.filter((each) => !back.includes(each)) };
  } else if (outs(body, id).length === 0) {
    return { body: without(body, new Set([id])), select: previous ?? null };
  } else {
    after = bypass(body, id);
  }
  after = tidy(body, previous ? dropBare(after, previous) : after);
  return { body: after, select: previous && typeOf(after, previous) ? previous : null };
}

/** Sets where an element leads, from left to right. */
export function setTargets(body: Procedure, id: string, targets: string[]): Procedure {
  const own = outs(body, id);
  const links = targets.map((target) => own.find((each) => each.target === target) ?? link(id, target));
  return { ...body, links: [...body.links.filter((each) => each.source !== id), ...links] };
}
