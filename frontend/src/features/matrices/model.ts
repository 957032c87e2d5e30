/** Changes to a unit's matrix that keep it whole. Each works on a copy that the caller has made. */
import { t } from "i18next";
import type { Schema } from "@/api";
import { freeName, requireFree } from "@/grid/fields";

export type Unit = Schema<"UnitSequence_UnitSequence">;
export type Module = Schema<"UnitSequence_Module">;
export type Parameter = Schema<"UnitSequence_Parameter">;
export type Port = Module | Parameter;
export type Step = Schema<"UnitSequence_Step">;
export type Sequence = Schema<"UnitSequence_Sequence">;
export type Position = Schema<"UnitSequence_Position">;
export type Code = Step["commands"][string];

export const LIMITS = { ports: 160, parameters: 60, steps: 200, positions: 200 };
export const EVENTS = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "RB1", "RB2"];
export const TYPES = [
  t("Function off"),
  t("Count up"),
  t("Integrator"),
  t("Count down"),
  t("Up timer"),
  t("Down timer"),
  t("Hysteresis"),
  t("At least"),
  t("At most"),
  t("Integrator with hold"),
  t("Sequence"),
];
const SPECIAL = {
  starting: t("Starting"),
  completing: t("Completing"),
  holding: t("Holding"),
  resuming: t("Resuming"),
  stopping: t("Stopping"),
  aborting: t("Aborting"),
};

export const isParameter = (port: Port): port is Parameter => "slot" in port;

/** Modules by port, each with its parameters beneath; those of the unit itself first. */
export function portsOf(unit: Unit): Port[] {
  const ports = new Map(unit.modules.map((module) => [module.name, module.port]));
  const rank = (port: Port) =>
    isParameter(port) ? (ports.get(port.module) ?? 0) * 1000 + port.port : port.port * 1000;
  return [...unit.modules, ...unit.parameters].sort((a, b) => rank(a) - rank(b));
}

/** A sequence, special or not. `positions` is the document's own list. */
export interface Route {
  name: string;
  label: string;
  positions: Position[];
  sequence?: Sequence;
}

export function routesOf(unit: Unit): Route[] {
  return [
    ...unit.sequences.map((sequence) => ({
      name: sequence.name,
      label: sequence.name,
      positions: sequence.positions,
      sequence,
    })),
    ...Object.entries(SPECIAL).map(([key, label]) => ({
      name: key.charAt(0).toUpperCase() + key.slice(1),
      label,
      positions: unit.special[key as keyof typeof SPECIAL],
    })),
  ];
}

const positionsOf = (unit: Unit) => routesOf(unit).flatMap((route) => route.positions);

function freeNumber(taken: number[]): number {
  let number = 1;
  while (taken.includes(number)) number++;
  return number;
}

function requireRoom(count: number, limit: number): void {
  if (count >= limit) throw new Error(t("There is room for no more than {{limit}}.", { limit }));
}

function newPort(unit: Unit, stem: string) {
  const ports = portsOf(unit);
  requireRoom(ports.length, LIMITS.ports);
  const tags = { output: "", feedback: "", automatic: "", interlocked: "" };
  return {
    name: freeName(stem, ports),
    port: freeNumber(ports.map(({ port }) => port)),
    description: "",
    ...tags,
  };
}

export function addModule(unit: Unit): void {
  unit.modules.push({ ...newPort(unit, "V"), group: "" });
}

export function addParameter(unit: Unit): void {
  requireRoom(unit.parameters.length, LIMITS.parameters);
  const slot = freeNumber(unit.parameters.map((each) => each.slot));
  const limits = { increment: 1, hysteresis: 1, low: null, high: null };
  unit.parameters.push({
    ...newPort(unit, "P"),
    module: "",
    slot,
    type: 4,
    unit: "s",
    ...limits,
    input: "",
    setpoint: "",
    successor: "",
  });
}

export function addStep(unit: Unit): void {
  requireRoom(unit.steps.length, LIMITS.steps);
  const identity = {
    name: freeName("Step ", unit.steps),
    number: freeNumber(unit.steps.map(({ number }) => number)),
  };
  unit.steps.push({
    ...identity,
    description: "",
    commands: {},
    minimum_s: null,
    monitoring_s: 0,
    sync: 0,
    request: "",
    jumps: {},
    hidden: false,
  });
  // With a single sequence there is no doubt where the step belongs.
  const [only, ...others] = unit.sequences;
  if (only && others.length === 0 && only.positions.length < LIMITS.positions)
    addPosition(only.positions, identity.name);
}

export function addSequence(unit: Unit): void {
  const number = freeNumber(unit.sequences.map((each) => each.number));
  unit.sequences.push({
    name: freeName("Sequence ", unit.sequences),
    number,
    description: "",
    positions: [],
    hidden: false,
  });
}

export function addPosition(positions: Position[], step: string): void {
  requireRoom(positions.length, LIMITS.positions);
  positions.push({ step, setpoints: {} });
}

/** A name such as "constructor" must not find what every object inherits. */
export function own<Value>(record: Record<string, Value> | undefined, key: string): Value | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

export function put<Value>(record: Record<string, Value>, key: string, value: Value | undefined): void {
  if (value === undefined) delete record[key];
  else record[key] = value;
}

function rekey(record: Record<string, unknown>, old: string, name: string): void {
  const value = own(record, old);
  put(record, old, undefined);
  if (value !== undefined) put(record, name, value);
}

export function renamePort(unit: Unit, port: Port, name: string): void {
  requireFree(name, port.name, portsOf(unit));
  for (const step of unit.steps) rekey(step.commands, port.name, name);
  for (const position of positionsOf(unit)) rekey(position.setpoints, port.name, name);
  for (const parameter of unit.parameters) if (parameter.module === port.name) parameter.module = name;
  port.name = name;
}

export function renameStep(unit: Unit, step: Step, name: string): void {
  requireFree(name, step.name, unit.steps);
  for (const position of positionsOf(unit)) if (position.step === step.name) position.step = name;
  for (const { jumps } of unit.steps)
    for (const event of EVENTS) if (jumps[event] === step.name) jumps[event] = name;
  step.name = name;
}

export function renameSequence(unit: Unit, sequence: Sequence, name: string): void {
  requireFree(name, sequence.name, routesOf(unit));
  sequence.name = name;
}

function refuseIfUsed(name: string, user: { name: string } | undefined): void {
  if (user) throw new Error(t("{{name}} cannot be deleted: {{user}} uses it.", { name, user: user.name }));
}

export function deletePort(unit: Unit, { name }: Port): void {
  refuseIfUsed(
    name,
    unit.steps.find((step) => own(step.commands, name)) ??
      unit.parameters.find((each) => each.module === name),
  );
  unit.modules = unit.modules.filter((each) => each.name !== name);
  unit.parameters = unit.parameters.filter((each) => each.name !== name);
  for (const position of positionsOf(unit)) put(position.setpoints, name, undefined);
}

export function deleteStep(unit: Unit, { name }: Step): void {
  const jumping = unit.steps.find((step) => step.name !== name && Object.values(step.jumps).includes(name));
  refuseIfUsed(
    name,
    routesOf(unit).find((route) => route.positions.some((each) => each.step === name)) ?? jumping,
  );
  unit.steps = unit.steps.filter((each) => each.name !== name);
}

/** Giving an item a place that is taken swaps the two. */
export function swap<Item>(list: Item[], index: number, place: number): void {
  if (place > list.length) throw new Error(t("The last place is {{last}}.", { last: list.length }));
  [list[index], list[place - 1]] = [list[place - 1] as Item, list[index] as Item];
}

export function textsOf(unit: Unit): string[] {
  const named = [unit, ...unit.sequences, ...unit.steps, ...portsOf(unit)].map(({ name }) => name);
  return [...new Set([...named, ...unit.steps.map((step) => step.request)])].filter(Boolean);
}
